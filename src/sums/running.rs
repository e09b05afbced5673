//! Sums that grow over time.

use super::{ExactSums, Origin};
use crate::error::Error;
use crate::lanes::{exponent, power_of_two};
use crate::views::{Pairs, check_for_sums};

/// More rows than any machine can count to: only merging sums into themselves gets here.
pub const MOST_ADDED: f64 = 1e30;
/// A total weight that has faded below this is forgotten, before it can lose digits.
const LEAST_WEIGHT: f64 = 1e-270;

/// A method that fails changes nothing. They are not inlined, which keeps their arithmetic within the default floating-point state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Running {
    /// Those of weight 0 too, since the mean weight is taken over all rows.
    pub rows: f64,
    pub sums: ExactSums,
}

impl Running {
    #[inline(never)]
    pub fn add(&mut self, pairs: &Pairs) -> Result<(), Error> {
        match pairs.len() {
            0 => Ok(()),
            1 => {
                check_for_sums(pairs)?;
                self.add_sums(
                    1.0,
                    &ExactSums::of_row(pairs.a.row(0), pairs.b.row(0), pairs.weight(0)),
                )
            }
            rows => {
                let mut sums = ExactSums::default();
                match sums.take(pairs, Origin::Mean, 1) {
                    Some(()) => self.add_sums(rows as f64, &sums),
                    None => check_for_sums(pairs).and(Err(Error::Range)),
                }
            }
        }
    }

    #[inline(never)]
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.add_sums(other.rows, &other.sums)
    }

    fn add_sums(&mut self, rows: f64, sums: &ExactSums) -> Result<(), Error> {
        if self.rows + rows > MOST_ADDED {
            return Err(Error::Range);
        }
        self.rows += rows;
        self.sums.merge(sums);
        Ok(())
    }

    /// Multiplies every weight so far by `factor`.
    #[inline(never)]
    pub fn fade(&mut self, factor: f64) -> Result<(), Error> {
        if !(0.0..=1.0).contains(&factor) {
            return Err(Error::InvalidFactor);
        }
        if factor == 1.0 || (factor > 0.0 && self.sums.is_empty()) {
            return Ok(());
        }
        if self.sums.weight.hi() * factor < LEAST_WEIGHT || factor < f64::MIN_POSITIVE {
            *self = Self::default();
            return Ok(());
        }
        let k = exponent(factor);
        self.sums.weight = self.sums.weight.times(factor * power_of_two(-k)).shifted(k);
        self.sums.spread = self.sums.spread.times(factor);
        Ok(())
    }
}
