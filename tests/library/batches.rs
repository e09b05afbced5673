//! Batches, shared sides and measure weights.

use wahba::{Alignment, Argument, Batch, Error, Model, Vectors};

use super::expected::{Expected, residual};
use super::random::{MODELS, Problem, Random, Vector};

const LENGTHS: [usize; 8] = [3, 4, 7, 8, 32, 33, 100, 2500];

fn solve(
    problems: &[Problem],
    measure: Option<&[f64]>,
    threads: usize,
) -> Vec<Result<Alignment, Error>> {
    let a: Vec<_> = problems.iter().flat_map(|p| p.a.clone()).collect();
    let b: Vec<_> = problems.iter().flat_map(|p| p.b.clone()).collect();
    let weights: Vec<_> =
        problems.iter().flat_map(|p| p.weights.clone().unwrap_or_default()).collect();
    let view = |set| Vectors::batch::<Vector>(set, problems[0].a.len()).unwrap();
    let batch = Batch::new(problems[0].model, view(&a), view(&b)).threads(threads);
    let batch = if weights.is_empty() { batch } else { batch.weights(&weights) };
    measure.map_or(batch, |measure| batch.measure_weights(measure)).solve().unwrap()
}

#[test]
fn no_result_depends_on_its_neighbours_or_the_threads() {
    let mut random = Random::new(15);
    for (n, count) in [(4, 12_000), (12, 9_000), (40, 5_000), (5000, 60), (140_000, 3)] {
        let (model, weighted) = (random.one_of(&MODELS), n != 12);
        let mut problems: Vec<_> = (0..count).map(|_| random.awkward(model, n, weighted)).collect();
        problems.iter_mut().step_by(7).for_each(|problem| problem.b[1].y = f64::NAN);
        let mut alone = solve(&problems, None, 1);
        assert_eq!(alone[0], Err(Error::NotFinite { argument: Argument::B, row: 1 }));
        assert!(alone == solve(&problems, None, 2), "n = {n}");
        problems.rotate_left(1);
        alone.rotate_left(1);
        assert!(alone == solve(&problems, None, 5), "n = {n}");
    }
}

#[test]
fn either_side_can_be_shared() {
    let mut random = Random::new(16);
    for (round, n) in LENGTHS.repeat(12).into_iter().enumerate() {
        let (model, swap) = (MODELS[round % 3], random.below(2) == 0);
        let first = random.awkward(model, n, round % 5 < 2);
        let mut problems = vec![first.clone(); 11];
        for problem in &mut problems[1..] {
            let (turn, noise) =
                (random.rotation(), random.decade(-12.0, 0.0) * (first.a[0] - first.a[1]).norm());
            problem.a.iter_mut().for_each(|a| *a = turn * *a + noise * random.vector());
        }
        let frames: Vec<_> = problems.iter().flat_map(|p| p.a.clone()).collect();
        let (frames, reference) = (Vectors::batch(&frames, n).unwrap(), Vectors::from(&first.b));
        let batch = if swap {
            Batch::new(model, reference, frames)
        } else {
            Batch::new(model, frames, reference)
        };
        let fits =
            first.weights.as_ref().map_or(batch, |weights| batch.weights(weights)).solve().unwrap();
        for (mut problem, fit) in problems.into_iter().zip(fits) {
            if swap {
                std::mem::swap(&mut problem.a, &mut problem.b);
            }
            Expected::by_sums(&problem).check(&problem, &fit.unwrap(), (round, n));
        }
    }
}

#[test]
fn measure_weights_change_the_residual_alone() {
    let mut random = Random::new(17);
    for (round, n) in LENGTHS.repeat(9).into_iter().enumerate() {
        let (model, count, n) = (MODELS[round % 3], random.one_of(&[1, 9]), n + 1);
        let mut problems: Vec<_> = (0..count).map(|_| random.ordinary(model, n, true)).collect();
        let mut measure: Vec<_> = (0..n * count).map(|_| random.one_of(&[0.0, 0.5, 3.0])).collect();
        for (k, problem) in problems.iter_mut().enumerate() {
            (problem.weights.as_mut().unwrap()[n - 1], measure[k * n + n - 1]) = (0.0, 1.0);
            problem.weights.as_mut().unwrap()[0] = random.one_of(&[1.0, 1.0, 1e12, f64::INFINITY]);
        }
        for ((problem, fit), measure) in
            problems.iter().zip(solve(&problems, Some(&measure), 1)).zip(measure.chunks(n))
        {
            let (fit, plain) = (fit.unwrap(), problem.solve().unwrap());
            assert!(super::expected::angle(&fit.rotation, &plain.rotation) < 1e-13);
            let rssd =
                residual(&Problem { weights: Some(measure.to_vec()), ..problem.clone() }, &plain);
            assert!((fit.rssd / rssd - 1.0).abs() < 1e-10, "{round}: {} {rssd}", fit.rssd);
            assert!((fit.rmsd * measure.iter().sum::<f64>().sqrt() / rssd - 1.0).abs() < 1e-10);
        }
    }
}

#[test]
fn measuring_with_the_weights_of_the_fit_keeps_the_bounds() {
    let mut random = Random::new(18);
    for round in 0..1500 {
        let (model, n) = (MODELS[round % 3], 3 + random.below(40));
        let problems: Vec<_> = (0..1 + round % 2).map(|_| random.awkward(model, n, true)).collect();
        let measure: Vec<_> = problems.iter().flat_map(|p| p.weights.clone().unwrap()).collect();
        for (problem, fit) in problems.iter().zip(solve(&problems, Some(&measure), 1)) {
            Expected::by_sums(problem).check(problem, &fit.unwrap(), round);
        }
    }
}

#[test]
fn sizes_must_agree() {
    let rows = [[1.0, 2.0, 3.0]; 12];
    let solve = |a, b, weights| {
        Batch::new(Model::Rigid, a, b).weights(weights).solve().map(|fits| fits.len())
    };
    let (two, three) = (Vectors::batch(&rows[..8], 4).unwrap(), Vectors::batch(&rows, 4).unwrap());
    assert_eq!(solve(three, Vectors::from(&rows[..4]), &[1.0; 4]), Ok(3));
    assert_eq!(
        solve(two, three, &[1.0; 4]),
        Err(Error::Mismatch { argument: Argument::B, expected: 2, found: 3 })
    );
    assert_eq!(
        solve(two, two, &[1.0; 7]),
        Err(Error::Mismatch { argument: Argument::Weights, expected: 8, found: 7 })
    );
    assert_eq!(Vectors::batch(&rows, 5).err(), Some(Error::OutOfBounds));
    assert_eq!(Vectors::strided(&[0.0; 9], 0, [1, 3], [0, -3, 1]).err(), Some(Error::OutOfBounds));
    assert_eq!(
        Vectors::strided(&[0.0; 9], 0, [3, 3], [isize::MAX, 3, 1]).err(),
        Some(Error::OutOfBounds)
    );
}
