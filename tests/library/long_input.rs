//! The bounds at any length, and far from the origin.

use wahba::{Batch, Model};

use super::cases;
use super::expected::Expected;
use super::random::{MODELS, Random, Vector};

/// Repeating the rows of a case leaves its exact answer, and makes rounding errors add up.
#[test]
fn repeated_cases_keep_the_bounds() {
    for (index, case) in cases::all().into_iter().enumerate() {
        let n = case.problem.a.len();
        if n == 1 || case.has_infinite_weight() {
            continue;
        }
        let copies = if index % 12 == 0 { 1_000_000_usize } else { 9_000 }.div_ceil(n);
        let root = (copies as f64).sqrt();
        let expected = Expected {
            rssd: case.expected.rssd * root,
            size: case.expected.size * root,
            sensitivity: case.expected.sensitivity.map(|m| m / copies as f64),
            ..case.expected
        };
        let in_turn = case.problem.picked((0..n * copies).map(|row| row % n));
        let sorted = case.problem.picked((0..n * copies).map(|row| row / copies));
        for problem in [in_turn, sorted] {
            expected.check(&problem, &problem.solve().unwrap(), case.name);
        }
    }
}

#[test]
fn earth_centred_points_keep_their_accuracy() {
    let mut random = Random::new(13);
    for n in [5, 33, 1000, 200_000] {
        let mut near = random.ordinary(Model::Rigid, n, true);
        let mut order: Vec<_> = (0..n).collect();
        order.sort_by(|&i, &j| near.b[i].x.total_cmp(&near.b[j].x));
        near = near.picked(order.into_iter());
        // On a grid of 2^-20 the move to the Earth's surface is exact, so it cannot change the rotation.
        for v in near.a.iter_mut().chain(&mut near.b) {
            *v = v.map(|x| (x * 1048576.0).round() / 1048576.0);
        }
        for outlier in [0.0, 1e-40, 1e-14] {
            let mut near = near.clone();
            near.weights.as_mut().unwrap()[0] = outlier;
            (near.a[0], near.b[0]) = (Vector::new(-4e6, 1e6, 2e6), Vector::new(3e6, -5e6, 1e6));
            let mut far = near.clone();
            far.a.iter_mut().for_each(|a| *a += Vector::new(4.1e6, 6e5, 4.8e6));
            far.b.iter_mut().for_each(|b| *b += Vector::new(-2.7e6, -4.3e6, 3.9e6));
            let translation = Expected::by_sums(&far).translation;
            Expected { translation, ..Expected::by_sums(&near) }.check(
                &far,
                &far.solve().unwrap(),
                (n, outlier),
            );
        }
    }
}

#[test]
fn threads_change_no_bit_of_a_long_problem() {
    let mut random = Random::new(14);
    for model in MODELS {
        let easy = random.ordinary(model, 300_001, true);
        let mut hard = easy.clone();
        hard.weights.as_mut().unwrap()[7] = f64::INFINITY;
        for problem in [easy, hard] {
            let batch = Batch::new(model, &problem.a, &problem.b)
                .weights(problem.weights.as_ref().unwrap());
            for threads in [2, 64] {
                assert_eq!(batch.threads(threads).solve().unwrap(), [Ok(problem.solve().unwrap())]);
            }
        }
    }
}
