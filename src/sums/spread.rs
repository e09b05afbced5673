//! Second moments with exponents of their own: `w |a|²` spans more than the range of a double.

use crate::lanes::{Mat3, Td, each, exponent, power_of_two};

/// The exponent of a side whose vectors are all zero, and so below every other.
pub const ZERO_EXPONENT: i32 = -4000;

/// With `[i, j]` the exponents, `Σ w a bᵀ` is `profile 2^(i+j)`, `Σ w |a|²` is `squares[0] 4^i`
/// and `Σ w |b|²` is `squares[1] 4^j`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub profile: Mat3<Td>,
    pub squares: [Td; 2],
    pub exponents: [i32; 2],
}

impl Default for Spread {
    fn default() -> Self {
        Self {
            profile: Default::default(),
            squares: Default::default(),
            exponents: [ZERO_EXPONENT; 2],
        }
    }
}

impl Spread {
    #[inline(always)]
    pub fn is_zero(&self, side: usize) -> bool {
        self.exponents[side] == ZERO_EXPONENT
    }

    /// With all weights multiplied by a positive `factor`.
    pub fn times(&self, factor: f64) -> Self {
        let half = exponent(factor).div_euclid(2);
        let factor = factor * power_of_two(-2 * half);
        let squares = self.squares.map(|x| x.times(factor));
        // Bring the squares back near 1, or repeated factors would carry them out of range.
        let drift = squares.map(|x| if x.hi() > 0.0 { exponent(x.hi()) / 2 } else { 0 });
        let power = power_of_two(-drift[0] - drift[1]);
        Self {
            profile: self.profile.map(|row| row.map(|x| x.times(factor).scaled(power))),
            squares: each!(side < 2 => squares[side].scaled(power_of_two(-2 * drift[side]))),
            exponents: each!(side < 2 => match self.exponents[side] {
                ZERO_EXPONENT => ZERO_EXPONENT,
                own => (own + drift[side] + half).max(ZERO_EXPONENT + 1),
            }),
        }
    }
}
