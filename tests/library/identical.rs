//! Identical sets give the identity, and not merely something close to it.

use wahba::nalgebra::UnitQuaternion;
use wahba::{Alignment, Model};

use super::random::{MODELS, Problem, Random, Vector};

#[track_caller]
fn check(fit: Alignment, context: impl std::fmt::Debug) {
    assert_eq!(
        (fit.rotation.coords, fit.translation, fit.scale, fit.rssd, fit.rmsd),
        (UnitQuaternion::identity().coords, Vector::zeros(), 1.0, 0.0, 0.0),
        "{context:?}"
    );
}

#[test]
fn in_every_model_and_call() {
    let mut random = Random::new(32);
    for round in 0..3000 {
        let longest = random.one_of(&[3, 8, 40, 300, if round % 50 == 0 { 9000 } else { 3 }]);
        let n = 1 + random.below(longest);
        let mut problem = random.awkward(MODELS[round % 3], n, round % 2 == 0);
        if round % 7 == 0 {
            random.add_options(&mut problem);
        }
        problem.a = problem.b.clone();
        if let Some(weights) = problem.weights.as_mut().filter(|_| n > 1 && round % 4 == 0) {
            (weights[0], problem.a[0]) = (0.0, Vector::repeat(random.one_of(&[f64::NAN, 7.0])));
        }
        for sums in [problem.sums(0..n), problem.streamed()] {
            check(sums.unwrap().solve(problem.family()).unwrap(), ("sums", round, n));
        }
        if let Some(weights) = problem.weights.as_mut().filter(|_| round % 5 == 0) {
            weights[n - 1] = f64::INFINITY;
        }
        check(problem.solve().unwrap(), ("alone", round, n));
        check(problem.in_batch().unwrap(), ("batch", round, n));
    }
}

#[test]
fn one_ulp_apart_is_not_identical() {
    let rows =
        [[1.0, 1.0, 1.0], [4.0, 2.0, 4.0], [2.0, 1.0, 0.0], [0.0, 1.0, 4.0]].map(Vector::from);
    let mut problem = Problem::new(Model::Rigid, rows.to_vec(), rows.to_vec());
    check(problem.solve().unwrap(), ());
    problem.a[3].z = 4_f64.next_up();
    assert!(problem.solve().unwrap().rssd > 0.0);
}
