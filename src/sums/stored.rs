//! Running sums as the 64 doubles that users send and checkpoint. `docs/sums.md` has the layout.
//!
//! This is a stored format: a change needs a new version, and a reader for every earlier one.

use std::array::from_fn;

use super::running::MOST_ADDED;
use super::spread::ZERO_EXPONENT;
use super::{ExactSums, Running, Spread};
use crate::error::Error;
use crate::lanes::{Td, each};
use crate::views::LARGEST;

const SLOTS: usize = 64;
const VERSION: f64 = 1.0;
const ROWS: usize = 1;
const EXPONENTS: usize = 2;
const NUMBERS: usize = 4;
const CHECKSUM: usize = 58;

impl ExactSums {
    /// The weight, both means, the profile and both squares.
    pub(super) fn numbers(&self) -> [Td; 18] {
        from_fn(|k| match k {
            0 => self.weight,
            1..7 => self.centre.as_flattened()[k - 1],
            7..16 => self.spread.profile.as_flattened()[k - 7],
            _ => self.spread.squares[k - 16],
        })
    }
}

impl Running {
    #[inline(never)]
    pub fn stored(&self) -> [f64; SLOTS] {
        let mut slots = [0.0; SLOTS];
        if self.rows > 0.0 {
            let [i, j] = self.sums.spread.exponents.map(f64::from);
            slots[..NUMBERS].copy_from_slice(&[VERSION, self.rows, i, j]);
            slots[NUMBERS..CHECKSUM]
                .copy_from_slice(self.sums.numbers().map(|number| number.0).as_flattened());
            slots[CHECKSUM] = checksum(&slots);
        }
        slots
    }

    #[inline(never)]
    pub fn from_stored(slots: &[f64; SLOTS]) -> Result<Self, Error> {
        if slots[0] == 0.0 && slots.iter().all(|&slot| slot == 0.0) {
            return Ok(Self::default());
        }
        let number = |k: usize| Td(from_fn(|part| slots[NUMBERS + 3 * k + part]));
        let spread = Spread {
            profile: each!(i, j < 3 => number(7 + 3 * i + j)),
            squares: [number(16), number(17)],
            exponents: each!(side < 2 => slots[EXPONENTS + side] as i32),
            mass: None,
        };
        let centre = each!(side < 2 => each!(i < 3 => number(1 + 3 * side + i)));
        let sums = ExactSums { weight: number(0), centre, spread };

        let within = |range: std::ops::Range<usize>, limit: f64| {
            slots[range].iter().all(|x| x.abs() <= limit)
        };
        let intact = slots[0] == VERSION
            && slots[CHECKSUM] == checksum(slots)
            && within(CHECKSUM + 1..SLOTS, 0.0);
        // The limits that the solver relies on hold even if garbage has the right checksum.
        let sane = (1.0..=MOST_ADDED).contains(&slots[ROWS])
            && within(EXPONENTS..NUMBERS, -f64::from(ZERO_EXPONENT))
            && within(NUMBERS..NUMBERS + 3, 2.0 * MOST_ADDED * LARGEST)
            && within(NUMBERS + 3..NUMBERS + 21, 2.0 * LARGEST)
            && within(NUMBERS + 21..CHECKSUM, MOST_ADDED * MOST_ADDED)
            && [sums.weight, spread.squares[0], spread.squares[1]].iter().all(|x| x.hi() >= 0.0);
        if intact && sane { Ok(Self { rows: slots[ROWS], sums }) } else { Err(Error::InvalidSums) }
    }
}

/// A 52-bit integer, so that it survives whatever carries doubles. A zero counts without its sign.
fn checksum(slots: &[f64; SLOTS]) -> f64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let terms = slots[..CHECKSUM].iter().zip(0_u64..).map(|(slot, k)| {
        let bits = (slot + 0.0).to_bits();
        (bits ^ bits >> 32).wrapping_mul(GOLDEN.wrapping_mul(2 * k + 1))
    });
    (terms.fold(0, u64::wrapping_add) >> 12) as f64
}
