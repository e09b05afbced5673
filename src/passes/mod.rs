//! Passes over the rows in plain double precision: what is summed, and how the rows reach the lanes.

mod across;
mod along;
mod blocks;
mod moments;
mod residuals;

pub use across::Stage;
pub use along::{Along, EachAlong};
pub use moments::{Moments, Reference};
pub use residuals::{Measured, Residuals};

use crate::lanes::{Lane, Mat3, Vec3, Vector, each};
use crate::views::{Cycle, Row};

/// `N` totals over the rows, which depend on `P` given numbers.
///
/// Both come in threes that go by component like the vectors of a [`Row`], so that a pass works on
/// interleaved rows too. A matrix goes [`by_diagonals`].
pub trait Pass<const P: usize, const N: usize> {
    /// Whether the rows carry the measure weights instead of those of the fit.
    const MEASURES: bool = false;
    /// The index of the one group of totals that does not go by component.
    const SCALARS: usize;

    fn add<L: Lane>(given: &[L; P], totals: &mut [L; N], row: Row<L>, cycle: impl Cycle<L>);
}

/// Entry `3 d + i` is that of row `i` and column `i + d`, cyclically.
#[inline(always)]
fn by_diagonals<L: Copy>(m: &Mat3<L>) -> Mat3<L> {
    each!(d, i < 3 => m[i][(i + d) % 3])
}

#[inline(always)]
fn from_diagonals<L: Copy>(entries: &[L]) -> Mat3<L> {
    each!(i, j < 3 => entries[3 * ((j + 3 - i) % 3) + i])
}

/// Adds `p qᵀ` to nine totals by diagonals. `q` comes with both its cycles.
#[inline(always)]
fn add_outer<L: Lane>(totals: &mut [L], p: Vec3<L>, q: &Mat3<L>) {
    for d in 0..3 {
        for i in 0..3 {
            totals[3 * d + i] = p[i].madd(q[d][i], totals[3 * d + i]);
        }
    }
}

/// The rows of one problem in each lane of `L`.
pub trait Rows<L: Vector> {
    /// Whether all lanes hold the same problem, so that a mask is true in all or in none.
    const ALONE: bool = false;

    fn isa(&self) -> L::Isa;
    fn len(&self) -> usize;
    fn is_weighted(&self) -> bool;
    fn has_measure_weights(&self) -> bool;
    fn row(&self, row: usize) -> Row<L>;
    /// The totals of a pass. Only those of the lanes in `needed` have to be right.
    fn sum<K: Pass<P, N>, const P: usize, const N: usize>(
        &self,
        given: &[L; P],
        needed: L::Mask,
    ) -> [L; N];
}

/// The most terms that are added one after another. Longer sums are built from such runs.
const RUN: usize = 32;

/// The rounding error of a total of `n` rows, in units of `u` times the sum of the terms' sizes.
/// Errors of repeated values share a sign, so it grows with the length of a run and not its root.
#[inline(always)]
pub fn summation_error(n: usize) -> f64 {
    2.0 + 0.2 * n.min(RUN) as i32 as f64
}
