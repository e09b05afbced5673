//! One axis, mirrors, skipped rows and distances.

use std::f64::consts::FRAC_PI_2;

use wahba::nalgebra::UnitQuaternion;
use wahba::{Argument, Axis, Batch, Error, Model, Output, Outputs, Status, Vectors};

use super::expected::{Expected, angle};
use super::random::{MODELS, Problem, Random, Vector};

fn about_z(turn: f64) -> UnitQuaternion<f64> {
    UnitQuaternion::from_euler_angles(0.0, 0.0, turn)
}

#[test]
fn a_planar_track_stays_the_right_way_up() {
    let b = [[0.0, 0.0, 0.0], [10.0, 0.1, 0.0], [20.0, 0.0, 0.0]];
    let a = [[0.0, 0.0, 0.0], [10.0, -0.1, 0.0], [20.0, 0.0, 0.0]];
    let fit = Batch::new(Model::Rigid.about(Axis::Z), &a, &b).solve_one().unwrap();
    assert!(fit.unique && angle(&fit.rotation, &about_z(0.0)) < 1e-13);
    assert!((fit.translation - Vector::new(0.0, -0.066667, 0.0)).norm() < 1e-6);
    assert!((fit.rmsd - 0.094281).abs() < 1e-6);
}

#[test]
fn gravity_stays_where_it_is() {
    let b = [[0.0, 0.0, 0.0], [10.0, 0.0, 0.1], [20.0, 0.0, 0.0]];
    let a = [[0.0, 0.0, 0.0], [0.0, 10.0, -0.1], [0.0, 20.0, 0.0]];
    let fit = Batch::new(Model::Rigid.about(Axis::Z), &a, &b).solve_one().unwrap();
    assert!(angle(&fit.rotation, &about_z(FRAC_PI_2)) < 1e-13);
    assert_eq!((fit.rotation.i, fit.rotation.j), (0.0, 0.0));
    assert!((fit.translation - Vector::new(0.0, 0.0, -0.066667)).norm() < 1e-6);
}

#[test]
fn a_mirror_is_a_negative_scale() {
    let b = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 3.0]].map(Vector::from);
    let a = b.map(|v| Vector::new(v.x, v.y, -v.z));
    let batch = Batch::new(Model::Rigid.allow_mirror(), &a, &b);
    let (fit, mut moved) = (batch.solve_one().unwrap(), b);
    fit.apply(&mut moved);
    assert!(fit.unique && fit.scale == -1.0 && fit.rmsd < 1e-14);
    assert!(moved.iter().zip(a).all(|(moved, a)| (moved - a).norm() < 1e-13));
    let refusal = batch.solve_into(Outputs::new().with(Output::Quat, &mut [0.0; 4]));
    assert_eq!(refusal, Err(Error::MirrorWithoutScale));
}

#[test]
fn a_planar_set_is_never_taken_for_a_mirror() {
    let mut random = Random::new(40);
    for round in 0..2000 {
        let (n, tilt, noise) =
            (3 + random.below(40), random.rotation(), random.one_of(&[0.0, 1e-9, 0.1]));
        let mut problem = random.ordinary(MODELS[round % 3], n, round % 2 == 0);
        for (a, b) in problem.a.iter_mut().zip(&mut problem.b) {
            *b = tilt * Vector::new(b.x, b.y, 0.0);
            *a = tilt * *b + noise * random.vector();
        }
        let proper = problem.solve().unwrap();
        problem.mirrors = true;
        for fit in [problem.solve().unwrap(), problem.in_batch().unwrap()] {
            assert!(
                !fit.unique && fit.scale > 0.0 && angle(&fit.rotation, &proper.rotation) < 1e-13,
                "{round}"
            );
        }
    }
}

/// The case file holds the exact tier to the oracle, and this the fast tiers to the exact one.
#[test]
fn axes_and_mirrors_keep_the_bounds() {
    let mut random = Random::new(41);
    for round in 0..8000 {
        let longest = random.one_of(&[3, 8, 40, 300]);
        let n = 1 + random.below(longest);
        let mut problem = random.awkward(MODELS[round % 3], n, round % 2 == 0);
        random.add_options(&mut problem);
        let expected = Expected::by_exact_tier(&problem);
        expected.check(&problem, &problem.solve().unwrap(), (round, n));
        expected.check(&problem, &problem.in_batch().unwrap(), (round, n));
    }
}

#[test]
fn a_hidden_marker_is_skipped() {
    let b = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 2.0]];
    let mut a = [[1.0, 1.0, 1.0], [1.0, 5.0, 1.0], [-2.0, 1.0, 1.0], [f64::NAN; 3]];
    let fit = Batch::new(Model::Rigid, &a, &b).skip_nan(true).solve_one().unwrap();
    assert!(
        angle(&fit.rotation, &about_z(FRAC_PI_2)) < 1e-13
            && (fit.translation - Vector::repeat(1.0)).norm() < 1e-13
    );
    a[3] = [f64::INFINITY, f64::NEG_INFINITY, 0.0];
    let refusal = Batch::new(Model::Rigid, &a, &b).skip_nan(true).solve_one();
    assert_eq!(refusal, Err(Error::NotFinite { argument: Argument::A, row: 3 }));
}

#[test]
fn a_skipped_row_is_one_of_weight_zero() {
    let mut random = Random::new(42);
    for round in 0..1500 {
        let (model, count, longest) =
            (MODELS[round % 3], random.one_of(&[1, 9]), random.one_of(&[5, 40, 300]));
        let (n, weighted, measured) = (1 + random.below(longest), round % 2 == 0, round % 5 == 0);
        let first = random.awkward(model, n, weighted);
        let mut a: Vec<_> = (0..count).flat_map(|_| random.ordinary(model, n, false).a).collect();
        a[..n].copy_from_slice(&first.a);
        let given: Vec<_> = (0..n).map(|row| first.weight(row)).collect();
        let (mut zeroed, hidden) = (given.repeat(count), random.one_of(&[2, 10]));
        for row in 0..a.len() {
            if random.below(hidden) == 0 {
                (a[row][random.below(3)], zeroed[row]) = (f64::NAN, 0.0);
            }
        }
        let sides = [Vectors::batch(&a, n).unwrap(), Vectors::from(&first.b)];
        let batch = Batch::new(model, sides[round / 3 % 2], sides[1 - round / 3 % 2]);
        let (mut skipping, mut weighing) = (batch.skip_nan(true), batch.weights(&zeroed));
        if weighted {
            skipping = skipping.weights(&given);
        }
        if measured {
            (skipping, weighing) =
                (skipping.measure_weights(&given), weighing.measure_weights(&zeroed));
        }
        // With eight lanes the two add their rows in different orders, so their last digits differ.
        for (k, fits) in
            skipping.solve().unwrap().into_iter().zip(weighing.solve().unwrap()).enumerate()
        {
            let (Ok(skipped), Ok(weighed)) = fits else {
                assert_eq!(fits.0, fits.1, "{round}");
                continue;
            };
            let rows = [a[k * n..][..n].to_vec(), first.b.clone()];
            let mut problem =
                Problem::new(model, rows[round / 3 % 2].clone(), rows[1 - round / 3 % 2].clone());
            problem.weights = Some(zeroed[k * n..][..n].to_vec());
            Expected::like(&problem, &weighed).check(&problem, &skipped, (round, k));
            assert!(
                (skipped.rmsd - weighed.rmsd).abs() * weighed.rssd
                    <= (skipped.rssd - weighed.rssd).abs() * weighed.rmsd
                        + 1e-13 * weighed.rssd * weighed.rmsd
            );
        }
    }
}

#[test]
fn distances_keep_their_digits_far_from_the_origin() {
    let mut random = Random::new(43);
    for round in 0..1200 {
        let (model, n) = (MODELS[round % 3], 5 + random.below(50));
        let mut near = random.ordinary(model, n, true);
        random.add_options(&mut near);
        // On a grid of 2^-20 the move is exact. One weight forces the exact tier.
        near.a
            .iter_mut()
            .chain(&mut near.b)
            .for_each(|v| *v = v.map(|x| (x * 1048576.0).round() / 1048576.0));
        near.weights.as_mut().unwrap()[..3].copy_from_slice(&[
            0.0,
            0.0,
            random.one_of(&[1.0, 1.0, 1e12]),
        ]);
        near.a[0].y = f64::NAN;
        let fit = near.solve().unwrap();
        let (unit, offset) =
            (2_f64.powi(random.one_of(&[0, 0, -460, 450])), f64::from(model != Model::Rotation));
        let far = Problem {
            a: near
                .a
                .iter()
                .map(|a| (a + offset * Vector::new(4.1e6, 6e5, 4.8e6)) * unit)
                .collect(),
            b: near
                .b
                .iter()
                .map(|b| (b - offset * Vector::new(2.7e6, 4.3e6, 3.9e6)) * unit)
                .collect(),
            ..near.clone()
        };
        let (count, frames) = (1 + round % 2, far.a.repeat(1 + round % 2));
        let (mut distances, mut inliers) = (vec![0.0; count * n], vec![false; count * n]);
        let outputs = Outputs::new().with(Output::Distances, &mut distances).inliers(&mut inliers);
        let batch = Batch::new(far.family(), Vectors::batch(&frames, n).unwrap(), &far.b);
        let statuses = batch.weights(far.weights.as_ref().unwrap()).solve_into(outputs).unwrap();
        assert!(statuses.iter().all(|status| matches!(status, Ok(Status::Ok | Status::NotUnique))));
        for k in 0..count * n {
            let right =
                (near.a[k % n] - fit.scale * (fit.rotation * near.b[k % n]) - fit.translation)
                    .norm();
            assert!(
                if k % n == 0 {
                    distances[k].is_nan()
                } else {
                    (distances[k] / unit - right).abs() < 3e-13
                },
                "{round} {k}"
            );
            assert_eq!(inliers[k], k % n >= 2);
        }
    }
}
