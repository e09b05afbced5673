//! Many problems in one call.

use super::vectors::expect_size;
use super::{Alignment, Vectors};
use crate::error::{Argument, Error};
use crate::host::float_state::DefaultState;
use crate::lanes::Vector;
use crate::solver::{Fit, Model, Outcome, Sink, Verdict, solve_batch};
use crate::views::{Problems, WeightStack};

/// One problem or many of the same length, with every option.
///
/// An argument that holds one problem is shared by all.
///
/// ```
/// use wahba::{Batch, Model, Vectors};
///
/// let reference = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
/// let frames = [reference, reference.map(|[x, y, z]| [-y, x, z + 5.0])];
/// let frames = Vectors::batch(frames.as_flattened(), 3)?;
/// for fit in Batch::new(Model::Rigid, &reference, frames).threads(2).solve()? {
///     assert!(fit?.rmsd < 1e-13);
/// }
/// # Ok::<(), wahba::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Batch<'a> {
    model: Model,
    a: Vectors<'a>,
    b: Vectors<'a>,
    weights: Option<&'a [f64]>,
    measure_weights: Option<&'a [f64]>,
    threads: usize,
}

impl<'a> Batch<'a> {
    /// Unweighted problems, solved on the caller's thread.
    pub fn new(model: Model, a: impl Into<Vectors<'a>>, b: impl Into<Vectors<'a>>) -> Self {
        Self { model, a: a.into(), b: b.into(), weights: None, measure_weights: None, threads: 1 }
    }

    /// One weight per row: those of one problem, or those of each end to end.
    pub fn weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Finite weights for the rssd and the rmsd alone: fit on one subset, measure on another.
    pub fn measure_weights(self, weights: &'a [f64]) -> Self {
        Self { measure_weights: Some(weights), ..self }
    }

    /// Uses at most this many threads. The results have the same bits for any number.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// A result for each problem. A bad one spoils no other.
    ///
    /// # Errors
    /// If the sizes disagree or are 0.
    pub fn solve(&self) -> Result<Vec<Result<Alignment, Error>>, Error> {
        let problems = self.problems()?;
        let mut results = Vec::new();
        results.try_reserve_exact(problems.count).map_err(|_| Error::OutOfBounds)?;
        results.resize(problems.count, Err(Error::Empty));
        let _state = DefaultState::enter();
        solve_batch(
            &problems,
            &Alignment::request(self.model),
            self.threads,
            results.as_mut_slice(),
        );
        Ok(results)
    }

    fn problems(&self) -> Result<Problems<'a>, Error> {
        let (Vectors(a), Vectors(b), n) = (self.a, self.b, self.a.0.rows());
        expect_size(Argument::B, n, b.rows())?;
        if n == 0 || a.count() == 0 || b.count() == 0 {
            return Err(Error::Empty);
        }
        let weight_counts =
            [self.weights, self.measure_weights].map(|weights| weights.map_or(1, |w| w.len() / n));
        let count = [a.count(), b.count()]
            .into_iter()
            .chain(weight_counts)
            .find(|&count| count > 1)
            .unwrap_or(1);
        if b.count() != 1 {
            expect_size(Argument::B, count, b.count())?;
        }
        let stack = |argument, weights: &'a [f64]| {
            let count = if weights.len() == n { 1 } else { count };
            expect_size(argument, count.saturating_mul(n), weights.len())?;
            WeightStack::new(weights, count, n).ok_or(Error::OutOfBounds)
        };
        let weights = self.weights.map(|w| stack(Argument::Weights, w)).transpose()?;
        let measure_weights =
            self.measure_weights.map(|w| stack(Argument::MeasureWeights, w)).transpose()?;
        Ok(Problems { count, a, b, weights, measure_weights })
    }
}

impl Sink for &mut [Result<Alignment, Error>] {
    fn put_group<V: Vector>(&mut self, first: usize, count: usize, fits: &Fit<V>) {
        for (lane, result) in self[first..first + count].iter_mut().enumerate() {
            *result = Ok(Alignment::new(&fits.lane(lane), Verdict::Unique));
        }
    }

    fn put(&mut self, problem: usize, outcome: Outcome, fit: &Fit<f64>) {
        self[problem] = outcome.map(|verdict| Alignment::new(fit, verdict));
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        self.split_off_mut(..count).expect("there is a result for each problem")
    }
}
