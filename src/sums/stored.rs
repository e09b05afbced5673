//! Running sums as the 64 doubles that users send and checkpoint. `docs/sums.md` has the layout.
//!
//! This is a stored format: a change needs a new version, and a reader for every earlier one.

use super::running::MOST_ADDED;
use super::spread::ZERO_EXPONENT;
use super::{ExactSums, Running, Spread};
use crate::error::Error;
use crate::lanes::{Isa, Td, each, on_level};
use crate::views::LARGEST;

const SLOTS: usize = 64;
const VERSION: f64 = 1.0;
const ROWS: usize = 1;
const EXPONENTS: usize = 2;
const WEIGHT: usize = 4;
const CENTRE: usize = 7;
const PROFILE: usize = 25;
const SQUARES: usize = 52;
const CHECKSUM: usize = 58;

/// The largest magnitude in each slot. The solver relies on these, so they hold even for garbage
/// with the right checksum.
const LIMITS: [f64; SLOTS] = {
    let (mut limits, mut slot) = ([0.0; SLOTS], 0);
    while slot <= CHECKSUM {
        limits[slot] = match slot {
            0 => VERSION,
            ROWS => MOST_ADDED,
            EXPONENTS..WEIGHT => -ZERO_EXPONENT as f64,
            WEIGHT..CENTRE => 2.0 * MOST_ADDED * LARGEST,
            CENTRE..PROFILE => 2.0 * LARGEST,
            _ => MOST_ADDED * MOST_ADDED,
        };
        slot += 1;
    }
    limits
};

impl ExactSums {
    /// The weight, both means, the profile and both squares.
    #[inline]
    pub(super) fn numbers(&self) -> [Td; 18] {
        let mut numbers = [self.weight; 18];
        numbers[1..7].copy_from_slice(self.centre.as_flattened());
        numbers[7..16].copy_from_slice(self.spread.profile.as_flattened());
        numbers[16..].copy_from_slice(&self.spread.squares);
        numbers
    }
}

impl Running {
    #[inline(never)]
    pub fn store(&self, slots: &mut [f64; SLOTS]) {
        if self.rows == 0.0 {
            return slots.fill(0.0);
        }
        on_level!(isa => isa.apart(#[inline(always)] || {
            let [i, j] = self.sums.spread.exponents.map(f64::from);
            slots[..WEIGHT].copy_from_slice(&[VERSION, self.rows, i, j]);
            for (parts, number) in slots[WEIGHT..CHECKSUM].chunks_exact_mut(3).zip(self.sums.numbers()) {
                parts.copy_from_slice(&number.0);
            }
            slots[CHECKSUM] = checksum(slots);
            slots[CHECKSUM + 1..].fill(0.0);
        }))
    }

    #[inline(always)]
    pub fn from_stored(slots: &[f64; SLOTS]) -> Result<Self, Error> {
        if !on_level!(isa => isa.apart(#[inline(always)] || is_intact(slots))) {
            return Err(Error::InvalidSums);
        }
        let number = |slot: usize| Td(each!(part < 3 => slots[slot + part]));
        let spread = Spread {
            profile: each!(i, j < 3 => number(PROFILE + 9 * i + 3 * j)),
            squares: each!(side < 2 => number(SQUARES + 3 * side)),
            exponents: each!(side < 2 => {
                if slots[ROWS] == 0.0 { ZERO_EXPONENT } else { slots[EXPONENTS + side] as i32 }
            }),
        };
        let centre = each!(side < 2 => each!(i < 3 => number(CENTRE + 9 * side + 3 * i)));
        Ok(Self { rows: slots[ROWS], sums: ExactSums { weight: number(WEIGHT), centre, spread } })
    }
}

#[inline(always)]
fn is_intact(slots: &[f64; SLOTS]) -> bool {
    if slots[0] != VERSION {
        return slots.iter().all(|&slot| slot == 0.0);
    }
    // With no early exit, this compiles to a few vector comparisons.
    let beyond = slots.iter().zip(&LIMITS).map(|(slot, &limit)| u64::from(slot.abs() <= limit) ^ 1);
    beyond.sum::<u64>() == 0
        && slots[CHECKSUM] == checksum(slots)
        && slots[ROWS] >= 1.0
        && [WEIGHT, SQUARES, SQUARES + 3].iter().all(|&slot| slots[slot] >= 0.0)
}

/// A 52-bit integer, so that it survives whatever carries doubles. A zero counts without its sign.
#[inline(always)]
fn checksum(slots: &[f64; SLOTS]) -> f64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let mut sum = 0_u64;
    for k in 0..CHECKSUM {
        let bits = (slots[k] + 0.0).to_bits();
        sum = sum.wrapping_add((bits ^ bits >> 32).wrapping_mul(2 * k as u64 + 1));
    }
    (sum.wrapping_mul(GOLDEN) >> 12) as i64 as f64
}
