//! Copies of the structures that are ready to be multiplied: centred, times the roots of the
//! weights, and with a group of them side by side.

use super::Ensemble;
use super::rounds::Rounds;
use crate::error::Error;
use crate::lanes::{Lane, Vec3, dot, each};
use crate::solver::{self, Family, Fit, Request};
use crate::views::{Pairs, Set, Stack};

/// The structures that stand side by side. At AVX2 that is two vectors, whose closed forms overlap.
pub const GROUP: usize = 8;
/// Terms are added in runs of this many, and those runs in blocks of as many.
pub const RUN: usize = 32;

/// One row of a group. The last of a panel has the squares of each structure in place of `x`.
pub type Row = Vec3<[f64; GROUP]>;
const ROW: usize = 3 * GROUP;

pub struct Panels<'a> {
    rows: &'a [Row],
    n: usize,
    /// The panel of the first structure of `b`.
    first_of_b: usize,
    /// The sum of the weights.
    pub weight: f64,
}

impl<'a> Panels<'a> {
    /// The doubles of scratch memory that they take, with some to align them.
    pub fn room(ensemble: &Ensemble) -> Option<usize> {
        let groups = ensemble.a.count().div_ceil(GROUP)
            + ensemble.b.map_or(0, |b| b.count().div_ceil(GROUP));
        groups.checked_mul(ensemble.a.rows() + 1)?.checked_mul(ROW)?.checked_add(GROUP)
    }

    pub fn new(
        ensemble: &Ensemble,
        room: &'a mut [f64],
        rounds: &mut Rounds,
    ) -> Result<Self, Error> {
        let (n, skipped) =
            (ensemble.a.rows(), room.as_ptr().align_offset(size_of::<[f64; GROUP]>()).min(GROUP));
        let rows: &mut [Row] = room[skipped..].as_chunks_mut().0.as_chunks_mut().0;
        let groups = |side: Stack<'_>| (0..side.count()).step_by(GROUP);
        let sides = [Some(ensemble.a), ensemble.b].into_iter().flatten();
        let mut tasks = sides
            .flat_map(|side| groups(side).map(move |first| (side, first)))
            .zip(rows.chunks_exact_mut(n + 1));
        rounds.run(&mut tasks, |((side, first), panel)| {
            for lane in 0..GROUP {
                // Spare lanes repeat the last structure, so that they cost the closed form no further step.
                prepare(ensemble, side.get((first + lane).min(side.count() - 1)), panel, lane);
            }
            0
        })?;
        drop(tasks);
        let _state = crate::host::float_state::DefaultState::enter();
        let weight = ensemble.weights.map_or(n as f64, |weights| in_runs(weights.iter().copied()));
        let first_of_b = ensemble.b.map_or(0, |_| ensemble.a.count().div_ceil(GROUP));
        Ok(Self { rows, n, first_of_b, weight })
    }

    /// The rows of the group with this structure of `a` (side 0) or of `b`, and its squares.
    #[inline(always)]
    pub fn of(&self, side: usize, structure: usize) -> (&'a [Row], &'a [f64; GROUP]) {
        let panel = &self.rows[(side * self.first_of_b + structure / GROUP) * (self.n + 1)..];
        (&panel[..self.n], &panel[self.n][0])
    }

    /// The most additions that round a term, and two more for the root of its weight.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.n.min(RUN) + (self.n / RUN).min(RUN) + self.n / (RUN * RUN) + 2
    }
}

/// A structure that is bad, or has a NaN to skip, gets NaN squares. That leaves its pairs to the solver.
fn prepare(ensemble: &Ensemble, set: Set, panel: &mut [Row], lane: usize) {
    // Its fit to itself finds what is wrong with it, and its mean to more digits than a double has.
    let (pairs, mut fit) =
        (Pairs { a: set, b: set, weights: ensemble.weights, skip_nan: false }, Fit::filled(0.0));
    let request = Request { frame: true, ..Request::new(Family::from(ensemble.family.model)) };
    let is_good = solver::solve(&pairs, None, &request, 1, &mut fit).is_ok();
    let (centre, rest) = (fit.frame.centre[0], fit.frame.rest[0]);
    let squares = in_runs(panel[..set.len()].iter_mut().enumerate().map(|(row, entries)| {
        let (given, weight) = (set.row(row), pairs.weight(row));
        let root = Lane::sqrt(weight);
        let v = each!(i < 3 => if weight > 0.0 { ((given[i] - centre[i]) - rest[i]) * root } else { 0.0 });
        (0..3).for_each(|i| entries[i][lane] = v[i]);
        dot(v, v)
    }));
    panel[set.len()][0][lane] = if is_good { squares } else { f64::NAN };
}

/// A sum with the tree that the products have.
fn in_runs(terms: impl Iterator<Item = f64>) -> f64 {
    let (mut run, mut block, mut total) = (0.0, 0.0, 0.0);
    for (count, term) in (1..).zip(terms) {
        run += term;
        if count % RUN == 0 {
            (run, block) = (0.0, block + run);
        }
        if count % (RUN * RUN) == 0 {
            (block, total) = (0.0, total + block);
        }
    }
    total + (block + run)
}
