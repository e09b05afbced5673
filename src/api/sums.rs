//! Running sums.

use super::{Alignment, Outputs, Vectors, vectors};
use crate::error::Error;
use crate::host::float_state::DefaultState;
use crate::outputs::Status;
use crate::solver::{Family, Fit, solve_running};
use crate::sums::Running;

/// Sums of rows that arrive over time or lie on many machines, in fixed memory.
///
/// The result is that of one call on all the rows, however they were split or ordered.
/// An operation that fails leaves the sums as they were.
///
/// ```
/// let mut sums = wahba::Sums::new();
/// sums.add(&[[0.0, 1.0, 0.0]], &[[1.0, 0.0, 0.0]], None)?;
/// sums.add(&[[0.0, 0.0, 1.0]], &[[0.0, 0.0, 1.0]], None)?;
/// let fit = sums.solve(wahba::Model::Rotation)?;
/// assert!((fit.rotation.angle().to_degrees() - 90.0).abs() < 1e-11);
/// # Ok::<(), wahba::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sums(Running);

impl Sums {
    /// Sums of no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds rows, which may be none.
    ///
    /// # Errors
    /// If the lengths differ, a value is bad or a weight is infinite.
    pub fn add<'a>(
        &mut self,
        a: impl Into<Vectors<'a>>,
        b: impl Into<Vectors<'a>>,
        weights: Option<&'a [f64]>,
    ) -> Result<(), Error> {
        let pairs = vectors::pairs(a.into(), b.into(), weights)?;
        self.update(|running| running.add(&pairs))
    }

    /// Adds the rows of `other`.
    ///
    /// # Errors
    /// [`Error::Range`] beyond 1e30 rows.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.update(|running| running.merge(&other.0))
    }

    /// Multiplies the weight of every row so far by `factor`. A factor of 0 empties the sums.
    ///
    /// # Errors
    /// [`Error::InvalidFactor`] unless it is between 0 and 1.
    pub fn fade(&mut self, factor: f64) -> Result<(), Error> {
        self.update(|running| running.fade(factor))
    }

    /// The fit of all rows so far.
    ///
    /// # Errors
    /// If there are none, or all have weight 0.
    pub fn solve(&self, family: impl Into<Family>) -> Result<Alignment, Error> {
        let _state = DefaultState::enter();
        let mut fit = Fit::filled(0.0);
        let verdict = solve_running(&self.0, &Alignment::request(family.into()), &mut fit)?;
        Ok(Alignment::new(&fit, verdict))
    }

    /// The same, with just the outputs that are wanted.
    ///
    /// # Errors
    /// Also if an array has the wrong length, or is for a value of each row: the rows are gone.
    pub fn solve_into(&self, family: impl Into<Family>, outputs: Outputs) -> Result<Status, Error> {
        let _state = DefaultState::enter();
        let (mut columns, mut fit) = (outputs.columns(None)?, Fit::filled(0.0));
        let outcome = solve_running(&self.0, &columns.request(family.into())?, &mut fit);
        columns.put(0, outcome, &fit, None)
    }

    /// The sums as plain data to send or store: the `wahba_sums` of the C interface.
    pub fn to_array(&self) -> [f64; 64] {
        let _state = DefaultState::enter();
        let mut array = [0.0; 64];
        self.0.store(&mut array);
        array
    }

    /// Reads what [`to_array`](Self::to_array) wrote, in this release or an earlier one.
    ///
    /// # Errors
    /// [`Error::InvalidSums`] if it is damaged or of a later format.
    pub fn from_array(array: &[f64; 64]) -> Result<Self, Error> {
        let _state = DefaultState::enter();
        Running::from_stored(array).map(Self)
    }

    fn update(
        &mut self,
        change: impl FnOnce(&mut Running) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let _state = DefaultState::enter();
        change(&mut self.0)
    }
}
