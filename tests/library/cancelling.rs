//! Profiles that are far smaller than the terms, or the sums of squares, that they come with.

use wahba::Model;
use wahba::nalgebra::{Quaternion, UnitQuaternion};

use super::expected::angle;
use super::random::{MODELS, Problem, Random};

/// Each pair has a huge vector beside a tiny one, so the squares are 1e24 times the profile.
const LOPSIDED: &[[f64; 6]] = &[
    [1e-12, 2e-12, 3e-12, 3000000000000.0, 1000000000000.0, 2000000000000.0],
    [2000000000000.0, -1000000000000.0, 1000000000000.0, 1e-12, 2e-12, -1e-12],
    [1.0, 3.0, -2.0, -2.0, 1.0, 3.0],
];

fn right_for_lopsided() -> UnitQuaternion<f64> {
    // From the oracle.
    UnitQuaternion::new_unchecked(Quaternion::from([-0.5, -0.5, -0.5, 0.5]))
}

#[test]
fn lopsided_pairs_have_the_right_rotation() {
    let problem = Problem::of_rows(Model::Rotation, LOPSIDED);
    let fit = problem.solve().unwrap();
    assert!(fit.unique && angle(&fit.rotation, &right_for_lopsided()) < 1e-13);
    for sums in [problem.sums(0..3), problem.streamed()] {
        let fit = sums.unwrap().solve(Model::Rotation).unwrap();
        assert!(angle(&fit.rotation, &right_for_lopsided()) < 1e-13);
    }
}

#[test]
fn so_do_they_as_points_with_their_negatives() {
    let rows: Vec<_> = LOPSIDED.iter().flat_map(|row| [*row, row.map(|x| -x)]).collect();
    for model in MODELS {
        let problem = Problem::of_rows(model, &rows);
        for fit in [problem.solve().unwrap(), problem.in_batch().unwrap()] {
            assert!(fit.unique && angle(&fit.rotation, &right_for_lopsided()) < 1e-13, "{model:?}");
        }
    }
}

/// The four rows `(±a, ±b)` add nothing to the profile or to the sum of either set.
#[test]
fn heavy_rows_that_cancel_leave_the_rotation_of_the_others() {
    let mut random = Random::new(31);
    for round in 0..300 {
        let (model, n) = (MODELS[round % 3], 3 + random.below(30));
        let light = random.ordinary(model, n, true);
        let mut problem = light.picked((0..2 * n).map(|row| row % n));
        (n..2 * n)
            .for_each(|row| (problem.a[row], problem.b[row]) = (-problem.a[row], -problem.b[row]));
        let right = problem.solve().unwrap().rotation;
        let (a, b, weight) = (random.vector(), random.vector(), random.decade(0.0, 60.0));
        for [p, q] in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
            let at = random.below(problem.a.len());
            problem.a.insert(at, p * a);
            problem.b.insert(at, q * b);
            problem.weights.as_mut().unwrap().insert(at, weight);
        }
        for fit in [problem.solve().unwrap(), problem.in_batch().unwrap()] {
            assert!(fit.unique && angle(&fit.rotation, &right) < 1e-13, "{round}: {weight:e}");
        }
        // Sums cannot look at the rows again. They are right, or they say that they may not be.
        for sums in [problem.sums(0..2 * n + 4), problem.streamed()] {
            let fit = sums.unwrap().solve(model).unwrap();
            assert!(fit.unique || weight > 1e15, "{round}: {weight:e}");
            assert!(!fit.unique || angle(&fit.rotation, &right) < 1e-13, "{round}: {weight:e}");
        }
    }
}
