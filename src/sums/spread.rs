//! Second moments with exponents of their own: `w |a|²` spans more than the range of a double.

use crate::lanes::{Dd, Mat3, Td, Vec3, dot, each, exponent, power_of_two, scaled};

/// The exponent of a side whose vectors are all zero, and so below every other.
pub const ZERO_EXPONENT: i32 = -4000;

/// With `[i, j]` the exponents, `Σ w a bᵀ` is `profile 2^(i+j)`, `Σ w |a|²` is `squares[0] 4^i`
/// and `Σ w |b|²` is `squares[1] 4^j`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub profile: Mat3<Td>,
    pub squares: [Td; 2],
    pub exponents: [i32; 2],
    /// About `Σ w |a| |b|` in the unit of the profile, for sums about a fixed origin. With long `a`
    /// paired to short `b` it is far below what the squares suggest, and so is the rounding error.
    pub mass: Option<f64>,
}

impl Default for Spread {
    fn default() -> Self {
        Self {
            profile: Default::default(),
            squares: Default::default(),
            exponents: [ZERO_EXPONENT; 2],
            mass: None,
        }
    }
}

impl Spread {
    /// One pair of vectors with a weight of `weight 2^shift`.
    pub fn of_pair(weight: Dd, shift: i32, pair: &[Vec3<Dd>; 2]) -> Self {
        let half = (exponent(weight.hi) + shift).div_euclid(2);
        let weight = weight.shifted(shift - 2 * half);
        let sizes = pair.map(|v| v.iter().fold(0.0, |size, x| x.hi.abs().max(size)));
        let [a, b] =
            each!(side < 2 => pair[side].map(|x| x.scaled(power_of_two(-exponent(sizes[side])))));
        let weighed = scaled(a, weight);
        Self {
            profile: weighed.map(|x| scaled(b, x).map(Td::from)),
            squares: [dot(weighed, a).into(), (dot(b, b) * weight).into()],
            exponents: sizes
                .map(|size| if size > 0.0 { half + exponent(size) } else { ZERO_EXPONENT }),
            mass: None,
        }
    }

    pub fn is_zero(&self, side: usize) -> bool {
        self.exponents[side] == ZERO_EXPONENT
    }

    pub fn plus(&self, other: &Self) -> Self {
        if other.exponents == [ZERO_EXPONENT; 2] {
            return *self;
        }
        let exponents = each!(side < 2 => self.exponents[side].max(other.exponents[side]));
        let (p, q) = (self.with_exponents(exponents), other.with_exponents(exponents));
        Self {
            profile: each!(i, j < 3 => p.profile[i][j] + q.profile[i][j]),
            squares: each!(side < 2 => p.squares[side] + q.squares[side]),
            exponents,
            mass: p.mass.zip(q.mass).map(|(p, q)| p + q),
        }
    }

    /// With all weights multiplied by a positive `factor`.
    pub fn times(&self, factor: f64) -> Self {
        let half = exponent(factor).div_euclid(2);
        let factor = factor * power_of_two(-2 * half);
        let product = Self {
            profile: self.profile.map(|row| row.map(|x| x.times(factor))),
            squares: self.squares.map(|x| x.times(factor)),
            exponents: self.exponents,
            mass: None,
        };
        // Bring the squares back near 1, or repeated factors would carry them out of range.
        let drift = product.squares.map(|x| if x.hi() > 0.0 { exponent(x.hi()) / 2 } else { 0 });
        let mut product =
            product.with_exponents(each!(side < 2 => self.exponents[side] + drift[side]));
        for side in (0..2).filter(|&side| !self.is_zero(side)) {
            product.exponents[side] = (product.exponents[side] + half).max(ZERO_EXPONENT + 1);
        }
        product
    }

    fn with_exponents(&self, exponents: [i32; 2]) -> Self {
        let [i, j] = each!(side < 2 => self.exponents[side] - exponents[side]);
        let power = power_of_two(i + j);
        Self {
            profile: self.profile.map(|row| row.map(|x| x.scaled(power))),
            squares: [
                self.squares[0].scaled(power_of_two(2 * i)),
                self.squares[1].scaled(power_of_two(2 * j)),
            ],
            exponents,
            mass: self.mass.map(|mass| mass * power),
        }
    }
}
