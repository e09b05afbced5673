//! Sums that are exact to about 32 digits, and can be merged. They serve the hardest problems and
//! data that arrives in pieces alike.

mod block;
mod merge;
mod running;
mod spread;
mod stored;
mod totals;
mod uncentred;
mod unrounded;

pub use running::Running;
pub use spread::Spread;
pub use unrounded::unrounded_profile;

use crate::host::segments::{SEGMENT, sum_segments};
use crate::lanes::{ROUNDOFF, Td, Vec3, on_level};
use crate::views::Pairs;

/// A point in each frame.
pub type Centre = [Vec3<Td>; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ExactSums {
    pub weight: Td,
    /// The weighted means, unless the sums were asked for about another origin.
    pub centre: Centre,
    /// About `centre`.
    pub spread: Spread,
}

/// What the sums are taken about.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The weighted means.
    Mean,
    Zero,
    /// These two points. Only here may a weight be infinite, and its row is skipped.
    Pinned([Vec3<f64>; 2]),
}

impl ExactSums {
    /// Becomes the sums of these rows, unless a weight or a coordinate is not fit to be summed.
    /// It works in place, since copies of sums cost a short problem time and bare metal its stack.
    #[inline]
    pub fn take(&mut self, pairs: &Pairs, origin: Origin, threads: usize) -> Option<()> {
        if pairs.len() > SEGMENT {
            return self.take_segments(pairs, origin, threads);
        }
        on_level!(isa => block::sum(isa, pairs, 0..pairs.len(), origin, self))
    }

    #[inline(never)]
    fn take_segments(&mut self, pairs: &Pairs, origin: Origin, threads: usize) -> Option<()> {
        let segment = |rows| {
            let mut sums = Self::default();
            on_level!(isa => block::sum(isa, pairs, rows, origin, &mut sums)).map(|()| sums)
        };
        *self = sum_segments(pairs.len(), threads, &segment, |first, second| {
            let mut sums = first?;
            sums.merge(&second?);
            Some(sums)
        })?;
        Some(())
    }

    #[inline]
    fn of_row(a: Vec3<f64>, b: Vec3<f64>, weight: f64) -> Self {
        Self {
            weight: weight.into(),
            centre: [a.map(Td::from), b.map(Td::from)],
            spread: Spread::default(),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.weight.hi() == 0.0
    }

    /// The spread about another centre.
    pub fn about(&self, centre: &Centre) -> Spread {
        on_level!(isa => merge::about(isa, self, centre))
    }

    pub fn about_zero(&self) -> Spread {
        let mut spread = self.about(&Centre::default());
        if self.cancels_about_zero() {
            spread.profile = self.profile_about_zero(spread.exponents[0] + spread.exponents[1]);
        }
        spread
    }

    /// Adds the rows of `other`. Exchanging the two changes no bit.
    #[inline]
    pub fn merge(&mut self, other: &Self) {
        if self.is_empty() || other.is_empty() {
            return *self = if other.is_empty() { *self } else { *other };
        }
        let (before, other_is_heavier) = (*self, self.ranks_below(other));
        on_level!(isa => merge::merge(isa, self, other, other_is_heavier));
        if self.cancels_about_zero() {
            self.take_profile_from(&[&before, other]);
        }
    }

    /// Whether nothing in the sums tells `a` from `b`, beyond their own rounding errors.
    pub fn has_identical_sets(&self) -> bool {
        // In units of `u²` of the squares. Within these, the identity keeps the bounds on the rssd
        // and on the rotation whether the sets are identical or not.
        const TRACE: f64 = 1024.0;
        const SKEW: f64 = 64.0;
        let Spread { profile, squares, exponents } = self.spread;
        let apart = |x: Td, y: Td| (x + -y).hi().abs() / (ROUNDOFF * ROUNDOFF);
        self.centre[0] == self.centre[1]
            && exponents[0] == exponents[1]
            && squares[0] == squares[1]
            && apart(profile[0][0] + profile[1][1] + profile[2][2], squares[0])
                <= TRACE * squares[0].hi()
            && (0..3).all(|i| {
                apart(profile[i][(i + 1) % 3], profile[(i + 1) % 3][i]) <= SKEW * squares[0].hi()
            })
    }

    #[inline]
    fn ranks_below(&self, other: &Self) -> bool {
        if self.weight.hi() == other.weight.hi() {
            self.numbers().map(|number| number.0) < other.numbers().map(|number| number.0)
        } else {
            self.weight.hi() < other.weight.hi()
        }
    }
}
