//! What must hold for any problem.

use rand::seq::SliceRandom;
use wahba::{Alignment, Model};

use super::expected::{Expected, angle, residual};
use super::random::{MODELS, Problem, Random};

fn for_ordinary_problems(seed: u64, check: impl Fn(&mut Random, Problem, Alignment)) {
    let mut random = Random::new(seed);
    for round in 0..600 {
        let n = 3 + random.below(70);
        let problem = random.ordinary(MODELS[round % 3], n, round % 2 == 0);
        let fit = problem.solve().unwrap();
        check(&mut random, problem, fit);
    }
}

#[test]
fn it_agrees_with_the_textbook() {
    for_ordinary_problems(1, |_, problem, fit| {
        Expected::by_svd(&problem).check(&problem, &fit, &problem)
    });
}

#[test]
fn the_rssd_is_that_of_the_returned_motion() {
    let mut random = Random::new(2);
    for round in 0..3000 {
        let n = 2 + random.below(20);
        let problem = random.awkward(MODELS[round % 3], n, round % 2 == 0);
        let fit = problem.solve().unwrap();
        let reach = |row: usize| problem.a[row].norm() + fit.scale * problem.b[row].norm();
        let size = (0..n).map(|row| problem.weight(row) * reach(row).powi(2)).sum::<f64>().sqrt();
        assert!(
            (residual(&problem, &fit) - fit.rssd).abs() <= 1e-10 * fit.rssd + 2e-13 * size,
            "{problem:?}"
        );
        let total: f64 = (0..n).map(|row| problem.weight(row)).sum();
        assert!((fit.rmsd * total.sqrt() - fit.rssd).abs() <= 1e-14 * fit.rssd);
    }
}

#[test]
fn turning_either_set_turns_the_answer() {
    for_ordinary_problems(3, |random, mut problem, fit| {
        let (p, q) = (random.rotation(), random.rotation());
        problem.a.iter_mut().for_each(|a| *a = p * *a);
        problem.b.iter_mut().for_each(|b| *b = q * *b);
        assert!(
            angle(&problem.solve().unwrap().rotation, &(p * fit.rotation * q.inverse())) < 1e-13
        );
    });
}

#[test]
fn swapping_the_sets_inverts_it() {
    for_ordinary_problems(4, |_, mut problem, fit| {
        std::mem::swap(&mut problem.a, &mut problem.b);
        assert!(angle(&problem.solve().unwrap().rotation, &fit.rotation.inverse()) < 1e-13);
    });
}

#[test]
fn the_order_of_the_rows_changes_nothing() {
    for_ordinary_problems(5, |random, problem, fit| {
        let mut order: Vec<_> = (0..problem.a.len()).collect();
        order.shuffle(&mut random.0);
        Expected::like(&problem, &fit).check(
            &problem,
            &problem.picked(order.into_iter()).solve().unwrap(),
            (),
        );
    });
}

#[test]
fn a_common_factor_on_the_weights_changes_the_rssd_alone() {
    for_ordinary_problems(6, |random, problem, fit| {
        let factor = random.decade(-139.0, 139.0);
        let weights = Some((0..problem.a.len()).map(|row| factor * problem.weight(row)).collect());
        let mut scaled = Problem { weights, ..problem.clone() }.solve().unwrap();
        assert!((scaled.rmsd / fit.rmsd - 1.0).abs() < 1e-10);
        assert!((scaled.covariance.unwrap() * factor).relative_eq(
            &fit.covariance.unwrap(),
            1e-12,
            1e-9
        ));
        scaled.rssd /= factor.sqrt();
        Expected::like(&problem, &fit).check(&problem, &scaled, factor);
    });
}

#[test]
fn weight_two_is_a_repeated_row() {
    for_ordinary_problems(7, |random, problem, _| {
        let (n, twice) = (problem.a.len(), random.below(problem.a.len()));
        let weights = Some(
            (0..n).map(|row| problem.weight(row) * if row == twice { 2.0 } else { 1.0 }).collect(),
        );
        let mut fit = Problem { weights, ..problem.clone() }.solve().unwrap();
        fit.sensitivity = fit.sensitivity.map(|m| m * n as f64 / (n + 1) as f64);
        let repeated = problem.picked((0..n).chain([twice]));
        Expected::by_svd(&repeated).check(&repeated, &fit, ());
    });
}

#[test]
fn a_length_moved_from_b_to_a_changes_no_rotation() {
    for_ordinary_problems(8, |random, mut problem, _| {
        problem.model = Model::Rotation;
        let fit = problem.solve().unwrap();
        for (a, b) in problem.a.iter_mut().zip(&mut problem.b) {
            let factor = 2_f64.powi(random.below(400) as i32 - 200);
            (*a, *b) = (*a * factor, *b / factor);
        }
        let moved = problem.solve().unwrap();
        assert!(moved.unique && angle(&moved.rotation, &fit.rotation) < 1e-13);
    });
}
