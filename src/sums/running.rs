//! Sums that grow over time.

use super::{ExactSums, Origin};
use crate::error::Error;
use crate::lanes::{exponent, power_of_two};
use crate::views::{Pairs, check_for_sums};

/// More rows than any machine can count to: only merging sums into themselves gets here.
pub const MOST_ADDED: f64 = 1e30;
/// A total weight that has faded below this is forgotten, before it can lose digits.
const LEAST_WEIGHT: f64 = 1e-270;

/// Its methods are not inlined, which keeps their arithmetic within the default floating-point state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Running {
    /// Those of weight 0 too, since the mean weight is taken over all rows.
    pub rows: f64,
    pub sums: ExactSums,
}

impl Running {
    #[inline(never)]
    pub fn added(&self, pairs: &Pairs) -> Result<Self, Error> {
        let sums = match pairs.len() {
            0 => return Ok(*self),
            1 => check_for_sums(pairs).map(|()| match pairs.weight(0) {
                0.0 => ExactSums::default(),
                weight => ExactSums::of_row(pairs.a.row(0), pairs.b.row(0), weight),
            })?,
            _ => ExactSums::of(pairs, Origin::Mean, 1)
                .ok_or_else(|| check_for_sums(pairs).err().unwrap_or(Error::Range))?,
        };
        self.merged(&Self { rows: pairs.len() as f64, sums })
    }

    #[inline(never)]
    pub fn merged(&self, other: &Self) -> Result<Self, Error> {
        let rows = self.rows + other.rows;
        if rows > MOST_ADDED {
            return Err(Error::Range);
        }
        Ok(Self { rows, sums: self.sums.merged(&other.sums) })
    }

    /// With every weight so far multiplied by `factor`.
    #[inline(never)]
    pub fn faded(&self, factor: f64) -> Result<Self, Error> {
        if !(0.0..=1.0).contains(&factor) {
            return Err(Error::InvalidFactor);
        }
        if factor == 1.0 || (factor > 0.0 && self.sums.is_empty()) {
            return Ok(*self);
        }
        if self.sums.weight.hi() * factor < LEAST_WEIGHT || factor < f64::MIN_POSITIVE {
            return Ok(Self::default());
        }
        let k = exponent(factor);
        let weight = self.sums.weight.times(factor * power_of_two(-k)).shifted(k);
        Ok(Self {
            sums: ExactSums { weight, spread: self.sums.spread.times(factor), ..self.sums },
            ..*self
        })
    }
}
