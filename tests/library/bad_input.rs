//! Errors, and input that makes no sense.

use rand::Rng;
use wahba::{Argument, Batch, Error, Model, align_vectors};

use super::expected::angle;
use super::random::{MODELS, Problem, Random, Vector};

#[test]
fn each_bad_value_is_found_in_any_row() {
    let mut random = Random::new(19);
    for n in (2..=35).chain([63, 64, 65, 257]) {
        for row in 0..n {
            let model = random.one_of(&MODELS);
            let (plain, weighted) =
                (random.ordinary(model, n, false), random.ordinary(model, n, true));
            let check = |problem: &Problem, spoil: &dyn Fn(&mut Problem), error| {
                let mut problem = problem.clone();
                spoil(&mut problem);
                assert_eq!(problem.solve(), Err(error));
                assert_eq!(problem.sums(0..n), Err(error));
            };
            for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                for problem in [&plain, &weighted] {
                    check(
                        problem,
                        &|p| p.a[row][n % 3] = bad,
                        Error::NotFinite { argument: Argument::A, row },
                    );
                    check(
                        problem,
                        &|p| p.b[row][row % 3] = bad,
                        Error::NotFinite { argument: Argument::B, row },
                    );
                }
            }
            let argument = Argument::Weights;
            check(
                &weighted,
                &|p| p.weights.as_mut().unwrap()[row] = f64::NAN,
                Error::NotFinite { argument, row },
            );
            for bad in [-1e-300, -1.0, f64::NEG_INFINITY] {
                check(
                    &weighted,
                    &|p| p.weights.as_mut().unwrap()[row] = bad,
                    Error::NegativeWeight { argument, row },
                );
            }
            let mut measure = vec![1.0; n];
            let argument = Argument::MeasureWeights;
            for (bad, error) in [
                (-1e-9, Error::NegativeWeight { argument, row }),
                (f64::INFINITY, Error::InfiniteWeights { argument, row }),
            ] {
                measure[row] = bad;
                assert_eq!(
                    Batch::new(model, &plain.a, &plain.b).measure_weights(&measure).solve(),
                    Ok(vec![Err(error)])
                );
            }
        }
    }
}

#[test]
fn errors_name_the_argument_and_the_row() {
    let (x, zero, infinite) = ([1.0, 0.0, 0.0], [0.0; 3], f64::INFINITY);
    let message = |a: &[[f64; 3]], b: &[[f64; 3]], weights: &[f64]| {
        align_vectors(a, b, Some(weights)).unwrap_err().to_string()
    };
    assert_eq!(message(&[], &[], &[]), "there is nothing to align");
    assert_eq!(message(&[x, x], &[x], &[1.0; 2]), "b: expected a size of 2, found 1");
    assert_eq!(message(&[x, x], &[x, x], &[0.0, -0.0]), "weights: every weight is 0");
    assert_eq!(
        message(&[x, x], &[x, x], &[infinite; 2]),
        "weights, row 1: more infinite weights than allowed"
    );
    assert_eq!(
        message(&[x], &[zero], &[1.0]),
        "b, row 0: a lone or infinitely weighted vector has no direction"
    );
    assert!(message(&[x, zero], &[x, x], &[1.0, infinite]).starts_with("a, row 1: a lone"));
    assert_eq!(message(&[x, [1e200; 3]], &[x, x], &[1.0; 2]), "a, row 1: a value is above 1e145");
}

#[test]
fn any_magnitude_gives_the_right_answer_or_a_range_error() {
    let mut random = Random::new(20);
    for round in 0..6000 {
        let n = random.one_of(&[4, 11]);
        let mut problem = random.ordinary(MODELS[round % 3], n, true);
        // With few bits each, the numbers are scaled exactly even into the subnormal range.
        for x in problem
            .a
            .iter_mut()
            .chain(&mut problem.b)
            .flatten()
            .chain(problem.weights.iter_mut().flatten())
        {
            *x = (*x * 64.0).round();
        }
        let fit = problem.solve().unwrap();
        let reach = if round % 2 == 0 { 455 } else { 1040 };
        let powers: [i32; 3] =
            std::array::from_fn(|_| random.0.random_range(-reach..reach.min(1010)));
        let [p, q, r] = powers.map(|k| 2_f64.powi(k / 2) * 2_f64.powi(k - k / 2));
        problem.a.iter_mut().for_each(|a| *a *= p);
        problem.b.iter_mut().for_each(|b| *b *= q);
        problem.weights.iter_mut().flatten().for_each(|w| *w *= r);
        let streamed = problem.streamed();
        for result in [problem.solve(), streamed.and_then(|sums| sums.solve(problem.model))] {
            match result {
                Ok(scaled) => {
                    assert!(
                        scaled.unique && angle(&scaled.rotation, &fit.rotation) < 1e-13,
                        "{powers:?}"
                    );
                    if problem.model == Model::Similarity {
                        assert!(
                            (scaled.scale * q / p / fit.scale - 1.0).abs() < 1e-13
                                || (scaled.scale * q) < 1e-290,
                            "{powers:?}"
                        );
                        assert!((scaled.rmsd / p / fit.rmsd - 1.0).abs() < 1e-9, "{powers:?}");
                    }
                }
                Err(error) => assert!(
                    reach > 455 && matches!(error, Error::Range | Error::TooLarge { .. }),
                    "{powers:?} {error}"
                ),
            }
        }
    }
}

#[test]
fn arbitrary_bits_give_a_unit_rotation_or_an_error() {
    let mut random = Random::new(21);
    let mut solved = 0;
    for round in 0..30_000 {
        let (n, wildness) =
            (1 + random.below(if round % 4 == 0 { 40 } else { 4 }), random.one_of(&[1, 4, 30]));
        let mut number = || match (random.below(wildness), random.below(4)) {
            (0, 0) => f64::from_bits(random.0.random()),
            (0, 1) => random.one_of(&[
                0.0,
                -0.0,
                5e-324,
                1e-308,
                1e145,
                f64::MAX,
                f64::INFINITY,
                f64::NAN,
            ]),
            (0, _) => random.normal() * random.decade(-320.0, 144.0),
            _ => random.one_of(&[0.0, 1.0, -1.0, 2.0]),
        };
        let [a, b] = [(); 2].map(|()| (0..n).map(|_| Vector::from_fn(|_, _| number())).collect());
        let weights = (round % 2 == 0).then(|| (0..n).map(|_| number().abs()).collect());
        let problem = Problem { weights, ..Problem::new(MODELS[round % 3], a, b) };
        let with_options = Problem {
            axis: random.one_of(&[None, Some(wahba::Axis::Y)]),
            mirrors: round % 5 < 3,
            ..problem.clone()
        };
        let threshold = if round % 16 == 0 {
            random.decade(-300.0, 300.0).min(random.one_of(&[1.0, 1e300]))
        } else {
            0.0
        };
        let with_options =
            with_options.batch().skip_nan(round % 7 < 3).threshold(threshold).solve_one();
        let streamed = problem.streamed();
        for sums in streamed.iter().chain(&problem.sums(0..n)) {
            assert_eq!(wahba::Sums::from_array(&sums.to_array()).as_ref(), Ok(sums), "{problem:?}");
        }
        for fit in
            [problem.solve(), with_options, streamed.and_then(|sums| sums.solve(problem.model))]
                .into_iter()
                .flatten()
        {
            let finite = fit
                .translation
                .iter()
                .chain([&fit.scale, &fit.rssd, &fit.rmsd])
                .all(|x| x.is_finite());
            assert!(
                finite && (fit.rotation.coords.norm() - 1.0).abs() <= 1e-15,
                "{problem:?} {fit:?}"
            );
            solved += 1;
        }
    }
    assert!(solved > 20_000);
}
