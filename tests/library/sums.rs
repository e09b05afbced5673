//! Running sums.

use wahba::{Argument, Error, Model, Sums};

use super::cases;
use super::expected::Expected;
use super::random::{MODELS, Problem, Random};

#[test]
fn cases_pass_row_by_row_into_several_sums() {
    let mut random = Random::new(22);
    for case in cases::all()
        .into_iter()
        .chain(cases::with_options())
        .filter(|case| !case.has_infinite_weight())
    {
        let mut case = case;
        if case.name == "axis/thin-column" {
            // Its curvature is 1e-18 of its squares, which is the header's exception for sums.
            case.expected.unique = None;
        }
        let mut parts = [Sums::new(); 3];
        for row in 0..case.problem.a.len() {
            parts[random.below(3)].merge(&case.problem.sums(row..row + 1).unwrap()).unwrap();
        }
        let mut whole = Sums::new();
        parts
            .iter()
            .for_each(|part| whole.merge(&Sums::from_array(&part.to_array()).unwrap()).unwrap());
        case.expected.check(&case.problem, &whole.solve(case.problem.family()).unwrap(), case.name);
    }
}

#[test]
fn any_split_gives_the_result_of_one_call() {
    let mut random = Random::new(23);
    for round in 0..1500 {
        let n = 4 + random.below(if round % 50 == 0 { 20_000 } else { 100 });
        let problem = random.awkward(MODELS[round % 3], n, round % 2 == 0);
        let (mut sums, mut row) = (Sums::new(), 0);
        while row < n {
            let end = n.min(row + random.one_of(&[0, 1, 1, 2, 9, 50, n / 2]));
            let (mut other, before) = (problem.sums(row..end).unwrap(), sums);
            sums.merge(&other).unwrap();
            other.merge(&before).unwrap();
            assert_eq!(sums.to_array(), other.to_array(), "merging commutes");
            row = end;
        }
        let mut pinned_down = Expected::like(&problem, &problem.solve().unwrap());
        pinned_down.unique = None;
        pinned_down.check(&problem, &sums.solve(problem.model).unwrap(), round);
    }
}

#[test]
fn fading_multiplies_the_weights_so_far() {
    let mut random = Random::new(24);
    for (model, factor) in MODELS.into_iter().zip([0.99_f64, 0.75, 0.9]) {
        let problem = random.ordinary(model, 3000, false);
        let mut sums = Sums::new();
        for row in 0..3000 {
            sums.fade(factor).unwrap();
            sums.add(&problem.a[row..=row], &problem.b[row..=row], None).unwrap();
        }
        let faded = Problem {
            weights: Some((0..3000).map(|row| factor.powi(2999 - row)).collect()),
            ..problem
        };
        Expected::by_svd(&faded).check(&faded, &sums.solve(model).unwrap(), factor);

        let fit = sums.solve(model).unwrap();
        (0..300).for_each(|_| sums.fade(0.3).unwrap());
        assert!((sums.solve(model).unwrap().rmsd / fit.rmsd - 1.0).abs() < 1e-12);
        (0..300).for_each(|_| sums.fade(0.3).unwrap());
        assert_eq!(sums, Sums::new());
    }
}

#[test]
fn a_refusal_leaves_the_sums_as_they_were() {
    let problem = Random::new(25).ordinary(Model::Rigid, 9000, false);
    let before = problem.sums(0..10).unwrap();
    let mut sums = before;
    let mut weights = vec![1.0; 9000];
    let (argument, row) = (Argument::Weights, 8999);
    for (bad, error) in [
        (f64::INFINITY, Error::InfiniteWeights { argument, row }),
        (1e300, Error::TooLarge { argument, row }),
    ] {
        weights[row] = bad;
        assert_eq!(sums.add(&problem.a, &problem.b, Some(&weights)), Err(error));
    }
    for factor in [-0.1, 1.1, f64::NAN] {
        assert_eq!(sums.fade(factor), Err(Error::InvalidFactor));
    }
    assert_eq!(sums, before);
    let refusal = (0..200).find_map(|_| sums.merge(&sums.clone()).err());
    assert_eq!(refusal, Some(Error::Range));
    assert!(
        (sums.solve(Model::Rigid).unwrap().rmsd / before.solve(Model::Rigid).unwrap().rmsd - 1.0)
            .abs()
            < 1e-12
    );
}

#[test]
fn empty_sums_have_no_solution() {
    let mut sums = Sums::from_array(&[0.0; 64]).unwrap();
    assert_eq!(sums.solve(Model::Rigid), Err(Error::Empty));
    sums.add(&[[f64::NAN; 3]; 2], &[[0.0; 3]; 2], Some(&[0.0; 2])).unwrap();
    assert_eq!(sums.solve(Model::Rigid), Err(Error::ZeroWeights { argument: Argument::Weights }));
}

/// Never regenerate this sample: it stands for what users have stored.
#[test]
fn sums_of_format_1_open_and_damage_is_refused() {
    let numbers =
        include_str!("sums_format_1.txt").split_whitespace().map(|word| word.parse().unwrap());
    let stored: [f64; 64] = numbers.collect::<Vec<f64>>().try_into().unwrap();
    let case = cases::all()
        .into_iter()
        .find(|case| case.name == "far-from-origin/similarity,scale=1.7,offset=6400000.0")
        .unwrap();
    let sums = Sums::from_array(&stored).unwrap();
    case.expected.check(&case.problem, &sums.solve(Model::Similarity).unwrap(), case.name);
    for slot in 0..64 {
        for damage in [stored[slot] + 1.0 + stored[slot].abs(), f64::NAN] {
            let mut damaged = stored;
            damaged[slot] = damage;
            assert_eq!(Sums::from_array(&damaged), Err(Error::InvalidSums), "slot {slot}");
        }
    }
    assert_eq!(Sums::from_array(&stored.map(|x| x + x)), Err(Error::InvalidSums));
}
