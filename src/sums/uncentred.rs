//! Keeps the digits of `Σ w a bᵀ` about zero in sums that are stored about their means.
//!
//! Where long `a` are paired with short `b` and the reverse, that profile is tiny beside both the
//! centred one and the term `Σ w ā b̄ᵀ` that relates the two. Double-double arithmetic would lose it,
//! so for such sums the one is derived from the other with all three parts of each number.

use super::ExactSums;
use crate::lanes::{Lane, Mat3, Td, each, exponent, power_of_two, times_power_of_two};

/// The means are within reach if `Σ w |mean|²` is at most this many times the centred squares.
/// Beyond that, their rounding errors would spoil the centred profile in turn.
const REACH: f64 = 16.0;
/// A profile about zero that is below this share of its terms has lost digits that matter.
const CANCELLED: f64 = 1e-5;

impl ExactSums {
    /// Whether the profile about zero needs the care of this module.
    #[inline]
    pub(super) fn cancels_about_zero(&self) -> bool {
        let ExactSums { weight, centre, spread } = self;
        let (root, squares) = (Lane::sqrt(weight.hi()), spread.squares.map(Td::hi));
        let [a, b] = each!(side < 2 => {
            let factor = times_power_of_two(root, -spread.exponents[side]);
            each!(i < 3 => centre[side][i].hi() * factor)
        });
        let limit = CANCELLED * CANCELLED * squares[0] * squares[1];
        let is_small = |k: usize| {
            let entry = spread.profile[k / 3][k % 3].hi() + a[k / 3] * b[k % 3];
            entry * entry < limit
        };
        let is_near = |v: [f64; 3], squares: f64| v.iter().all(|x| x * x <= REACH * squares);
        (0..9).all(is_small) && is_near(a, squares[0]) && is_near(b, squares[1])
    }

    /// The profile about zero, divided by `2^unit`.
    pub(super) fn profile_about_zero(&self, unit: i32) -> Mat3<Td> {
        let ([i, j], of_means) = (self.spread.exponents, self.profile_of_means(unit));
        let centred = self.spread.profile.map(|row| row.map(|x| x.shifted(i + j - unit)));
        each!(i, j < 3 => centred[i][j] + of_means[i][j])
    }

    /// Replaces the centred profile by the one that goes with the sum of those of `parts` about zero.
    #[cold]
    pub(super) fn take_profile_from(&mut self, parts: &[&Self]) {
        let unit = self.spread.exponents[0] + self.spread.exponents[1];
        let mut profile = self.profile_of_means(unit).map(|row| row.map(|x| -x));
        // Summed apart from that large term, the parts give the same bits in either order.
        let mut about_zero = [Td::default(); 9];
        for part in parts {
            let own = part.profile_about_zero(unit);
            about_zero = core::array::from_fn(|k| about_zero[k] + own[k / 3][k % 3]);
        }
        for (entry, rest) in profile.as_flattened_mut().iter_mut().zip(about_zero) {
            *entry = *entry + rest;
        }
        self.spread.profile = profile;
    }

    /// `Σ w ā b̄ᵀ / 2^unit`.
    fn profile_of_means(&self, unit: i32) -> Mat3<Td> {
        let k = exponent(self.weight.hi());
        let sizes =
            self.centre.map(|v| exponent(v.iter().fold(0.0, |size, x| x.hi().abs().max(size))));
        let [a, b] =
            each!(side < 2 => self.centre[side].map(|x| x.scaled(power_of_two(-sizes[side]))));
        let (weight, shift) = (self.weight.shifted(-k), k + sizes[0] + sizes[1] - unit);
        a.map(|x| b.map(|y| (weight * x * y).shifted(shift)))
    }
}
