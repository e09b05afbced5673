//! A running total in three doubles. Each addition to a double-double loses `u²` of the total, and
//! 10⁸ of them would show in a tiny residual.

use core::ops::{Add, Mul, Neg};

use super::{Dd, Lane, each, times_power_of_two};

/// Parts of falling size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Td<L = f64>(pub [L; 3]);

impl<L: Lane> Td<L> {
    #[cfg_attr(not(compact), inline(always))]
    fn renormalised(hi: L, mid: L, lo: L) -> Self {
        let low = Dd::sum(mid, lo);
        let top = Dd::sum(hi, low.hi);
        let rest = Dd::sum(top.lo, low.lo);
        // Where `hi` has cancelled, the middle part may be the largest.
        let top = Dd::sum(top.hi, rest.hi);
        Self([top.hi, top.lo, rest.lo])
    }

    #[cfg_attr(not(compact), inline(always))]
    pub fn hi(self) -> L {
        self.0[0]
    }

    #[cfg_attr(not(compact), inline(always))]
    pub fn rounded(self) -> Dd<L> {
        Dd::sum(self.0[0], self.0[1] + self.0[2])
    }

    /// All parts times `power`, which is exact for a power of two.
    #[cfg_attr(not(compact), inline(always))]
    pub fn scaled(self, power: L) -> Self {
        Self(each!(k < 3 => self.0[k] * power))
    }
}

impl Td {
    pub fn times(self, factor: f64) -> Self {
        let [hi, mid, lo] = self.0;
        let (high, low) = (Dd::product(hi, factor), Dd::product(mid, factor));
        let middle = Dd::sum(high.lo, low.hi);
        Self::renormalised(high.hi, middle.hi, middle.lo + low.lo + lo * factor)
    }

    /// `self * 2^k`.
    pub fn shifted(self, k: i32) -> Self {
        Self(self.0.map(|part| times_power_of_two(part, k)))
    }
}

impl From<f64> for Td {
    #[cfg_attr(not(compact), inline(always))]
    fn from(value: f64) -> Self {
        Self([value, 0.0, 0.0])
    }
}

impl<L: Lane> From<Dd<L>> for Td<L> {
    #[cfg_attr(not(compact), inline(always))]
    fn from(value: Dd<L>) -> Self {
        Self([value.hi, value.lo, value.hi.splat(0.0)])
    }
}

impl<L: Lane> Add for Td<L> {
    type Output = Self;

    #[cfg_attr(not(compact), inline(always))]
    fn add(self, other: Self) -> Self {
        let (high, low) = (Dd::sum(self.0[0], other.0[0]), Dd::sum(self.0[1], other.0[1]));
        let middle = Dd::sum(high.lo, low.hi);
        Self::renormalised(high.hi, middle.hi, (middle.lo + low.lo) + (self.0[2] + other.0[2]))
    }
}

impl Mul for Td {
    type Output = Self;

    #[inline(never)]
    fn mul(self, other: Self) -> Self {
        other.0.iter().rev().fold(Self::default(), |sum, &part| sum + self.times(part))
    }
}

impl<L: Lane> Neg for Td<L> {
    type Output = Self;

    #[cfg_attr(not(compact), inline(always))]
    fn neg(self) -> Self {
        Self(each!(k < 3 => -self.0[k]))
    }
}
