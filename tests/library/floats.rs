//! `f32` input keeps the full bounds for its own values, in every layout, alone and in batches.

use wahba::{Batch, Scalar, Vectors};

use super::expected::Expected;
use super::random::{MODELS, Problem, Random, Vector};

const LAYOUTS: usize = 7;

/// The sets of several problems in one array, with NaN between their elements.
struct Stored<T> {
    data: Vec<T>,
    start: usize,
    shape: [usize; 2],
    strides: [isize; 3],
}

impl<T: Scalar + From<f32>> Stored<T> {
    fn new(sets: &[&[Vector]], layout: usize) -> Self {
        let (k, n) = (sets.len() as isize, sets[0].len() as isize);
        let layouts: [_; LAYOUTS] = [
            (0, [3 * n, 3, 1]),
            (0, [3 * n, 1, n]),
            (0, [4 * n, 4, 1]),
            (2, [7 * n, 7, 1]),
            (3 * n * k - 1, [-3 * n, -3, -1]),
            (n - 1, [3 * n + 5, -1, n + 1]),
            (0, [1, k, n * k]),
        ];
        let (start, strides) = layouts[layout];
        let mut data = vec![f32::NAN.into(); (7 * n * k + 5 * k + 2) as usize];
        for (problem, set) in (0..).zip(sets) {
            for (at, &value) in (0..).zip(set.iter().flatten()) {
                let offset = problem * strides[0] + at / 3 * strides[1] + at % 3 * strides[2];
                data[(start + offset) as usize] = (value as f32).into();
            }
        }
        Self { data, start: start as usize, shape: [k as usize, n as usize], strides }
    }

    fn view(&self) -> Vectors<'_> {
        Vectors::strided(&self.data, self.start, self.shape, self.strides).unwrap()
    }
}

#[test]
fn in_every_layout_and_batch() {
    let mut random = Random::new(10);
    for round in 0..2500 {
        let (model, weighted, count) =
            (MODELS[round % 3], round % 2 == 0, random.one_of(&[1, 2, 11]));
        let longest = random.one_of(&[8, 8, 40, 40, 300, if round % 20 == 0 { 5000 } else { 8 }]);
        let (n, shared) = (1 + random.below(longest), random.below(3) == 0);
        let mut problems: Vec<Problem> =
            (0..count).map(|_| random.awkward(model, n, weighted)).collect();
        for k in 0..count {
            let unit = problems[k].b[0].norm();
            let Problem { a, b, .. } = &mut problems[k];
            a.iter_mut().chain(b).for_each(|v| *v = (*v / unit).cast::<f32>().cast());
            if shared {
                (problems[k].b, problems[k].weights) =
                    (problems[0].b.clone(), problems[0].weights.clone());
            }
        }
        let own = &problems[..if shared { 1 } else { count }];
        let (a, b): (Vec<_>, Vec<_>) =
            (problems.iter().map(|p| &p.a[..]).collect(), own.iter().map(|p| &p.b[..]).collect());
        let weights: Vec<_> =
            own.iter().flat_map(|p| p.weights.clone().unwrap_or_default()).collect();

        let (first, other) = (round / 6 % LAYOUTS, random.below(LAYOUTS));
        let second = random.one_of(&[first, first, other]);
        let (a, singles, doubles) = (
            Stored::<f32>::new(&a, first),
            Stored::<f32>::new(&b, second),
            Stored::<f64>::new(&b, second),
        );
        let b = random.one_of(&[singles.view(), singles.view(), doubles.view()]);
        let batch = Batch::new(model, a.view(), b);
        let fits = if weighted { batch.weights(&weights) } else { batch }.solve().unwrap();
        for (problem, fit) in problems.iter().zip(fits) {
            Expected::by_exact_tier(problem).check(
                problem,
                &fit.unwrap(),
                (round, n, first, second),
            );
        }
        if count == 1 {
            let mut sums = wahba::Sums::new();
            sums.add(a.view(), b, weighted.then_some(&weights)).unwrap();
            assert_eq!(sums, problems[0].sums(0..n).unwrap());
        }
    }
}
