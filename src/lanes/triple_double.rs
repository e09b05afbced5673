//! A running total in three doubles. Each addition to a double-double loses `u²` of the total, and
//! 10⁸ of them would show in a tiny residual.

use std::ops::{Add, Neg};

use super::{Dd, times_power_of_two};

/// Parts of falling size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Td(pub [f64; 3]);

impl Td {
    fn renormalised(hi: f64, mid: f64, lo: f64) -> Self {
        let low = Dd::sum(mid, lo);
        let top = Dd::sum(hi, low.hi);
        let rest = Dd::sum(top.lo, low.lo);
        // Where `hi` has cancelled, the middle part may be the largest.
        let top = Dd::sum(top.hi, rest.hi);
        Self([top.hi, top.lo, rest.lo])
    }

    pub fn hi(self) -> f64 {
        self.0[0]
    }

    pub fn rounded(self) -> Dd {
        Dd::sum(self.0[0], self.0[1] + self.0[2])
    }

    pub fn times(self, factor: f64) -> Self {
        let [hi, mid, lo] = self.0;
        let (high, low) = (Dd::product(hi, factor), Dd::product(mid, factor));
        let middle = Dd::sum(high.lo, low.hi);
        Self::renormalised(high.hi, middle.hi, middle.lo + low.lo + lo * factor)
    }

    /// All parts times `power`, which is exact for a power of two.
    pub fn scaled(self, power: f64) -> Self {
        Self(self.0.map(|part| part * power))
    }

    /// `self * 2^k`.
    pub fn shifted(self, k: i32) -> Self {
        Self(self.0.map(|part| times_power_of_two(part, k)))
    }
}

impl From<f64> for Td {
    fn from(value: f64) -> Self {
        Self([value, 0.0, 0.0])
    }
}

impl From<Dd> for Td {
    fn from(value: Dd) -> Self {
        Self([value.hi, value.lo, 0.0])
    }
}

impl Add for Td {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (high, low) = (Dd::sum(self.0[0], other.0[0]), Dd::sum(self.0[1], other.0[1]));
        let middle = Dd::sum(high.lo, low.hi);
        Self::renormalised(high.hi, middle.hi, (middle.lo + low.lo) + (self.0[2] + other.0[2]))
    }
}

impl Neg for Td {
    type Output = Self;

    fn neg(self) -> Self {
        self.scaled(-1.0)
    }
}
