//! The profile in integer arithmetic, with no rounding before the end. It is the last resort for
//! terms that cancel by more digits than a double-double has, and takes about 0.3 µs a row.

use super::Origin;
use crate::lanes::{Dd, Mat3, exponent, power_of_two, times_power_of_two};
use crate::views::Pairs;

/// Every double is a multiple of `2^-1074`.
const FRACTION_BITS: i32 = 1074;

/// Room for this many factors of up to 1e145, which take 1,556 bits each, 128 bits of carries, and the sign.
const fn limbs(factors: usize) -> usize {
    25 * factors + 4
}

/// The entries of `Σ w a bᵀ` about `origin`, the largest near 1, and the power of two that they
/// were divided by. The rows have been checked.
pub fn unrounded_profile(pairs: &Pairs, origin: Origin) -> (Mat3<Dd>, i32) {
    let mut entries = [(Dd::ZERO, i32::MIN); 9];
    for (k, entry) in entries.iter_mut().enumerate() {
        let (i, j) = (k / 3, 3 + k % 3);
        *entry = match origin {
            Origin::Mean => centred_entry(pairs, i, j),
            Origin::Zero => entry_about(pairs, i, j, [0.0; 2]),
            Origin::Pinned([a, b]) => entry_about(pairs, i, j, [a[i], b[j - 3]]),
        };
    }
    let sizes = entries.iter().filter(|(x, _)| x.hi != 0.0).map(|(x, k)| k + exponent(x.hi));
    let unit = sizes.max().unwrap_or(0);
    let scaled = |(x, k): (Dd, i32)| times_power_of_two(x, k - unit);
    (core::array::from_fn(|i| core::array::from_fn(|j| scaled(entries[3 * i + j]))), unit)
}

/// `Σ w (a - p) (b - q)` for the numbers `i` and `j` of each row.
#[inline(never)]
fn entry_about(pairs: &Pairs, i: usize, j: usize, [p, q]: [f64; 2]) -> (Dd, i32) {
    let mut sum = Integer(&mut [0; limbs(3)]);
    for row in counted_rows(pairs) {
        for (a, b) in [(row[i], row[j]), (-p, row[j]), (row[i], -q), (p, q)] {
            sum.add_product(&[row[6], a, b]);
        }
    }
    let (value, power) = sum.rounded();
    (value, power - 3 * FRACTION_BITS)
}

/// `(Σ w Σ w a b - Σ w a Σ w b) / Σ w`, likewise.
#[inline(never)]
fn centred_entry(pairs: &Pairs, i: usize, j: usize) -> (Dd, i32) {
    let mut result = Integer(&mut [0; limbs(4)]);
    let (mut first, mut second) = (Integer(&mut [0; limbs(2)]), Integer(&mut [0; limbs(3)]));
    for row in counted_rows(pairs) {
        first.add_product(&[row[6], -row[i]]);
        second.add_product(&[row[6], row[j]]);
    }
    result.add_product_of(&mut first, &mut second);
    first.0.fill(0);
    second.0.fill(0);
    for row in counted_rows(pairs) {
        first.add_product(&[row[6]]);
        second.add_product(&[row[6], row[i], row[j]]);
    }
    result.add_product_of(&mut first, &mut second);
    let ((value, power), (weight, weight_power)) = (result.rounded(), first.rounded());
    (value / weight, power - weight_power - 3 * FRACTION_BITS)
}

fn counted_rows(pairs: &Pairs) -> impl Iterator<Item = [f64; 7]> {
    (0..pairs.len()).map(|row| pairs.values(row)).filter(|row| row[6] > 0.0 && row[6].is_finite())
}

/// In two's complement, the lowest limb first. Integer crates add whole numbers, where a term
/// here touches only three limbs of a hundred.
struct Integer<'a>(&'a mut [u64]);

impl Integer<'_> {
    /// Adds or subtracts `value 2^bit`.
    fn add(&mut self, value: u128, bit: usize, negative: bool) {
        let shift = bit % 64;
        let spill = (value >> 1 >> (127 - shift)) as u64;
        let words = [(value << shift) as u64, (value << shift >> 64) as u64, spill];
        let mut carry = 0_i128;
        for (k, limb) in self.0[bit / 64..].iter_mut().enumerate() {
            if k >= words.len() && carry == 0 {
                break;
            }
            let word = words.get(k).map_or(0, |&word| i128::from(word));
            carry += i128::from(*limb) + if negative { -word } else { word };
            (*limb, carry) = (carry as u64, carry >> 64);
        }
    }

    /// Adds the product of up to three doubles, each counted in units of `2^-FRACTION_BITS`.
    #[inline(always)]
    fn add_product(&mut self, factors: &[f64]) {
        let (mut mantissas, mut bit, mut negative) = ([1_u128; 3], 0, false);
        for (mantissa, factor) in mantissas.iter_mut().zip(factors) {
            let bits = factor.abs().to_bits();
            let power = (bits >> 52).saturating_sub(1);
            *mantissa = u128::from(bits - (power << 52));
            (bit, negative) = (bit + power as usize, negative ^ factor.is_sign_negative());
        }
        let (first, last) = (mantissas[0] * mantissas[1], mantissas[2]);
        if first != 0 && last != 0 {
            self.add((first & u128::from(u64::MAX)) * last, bit, negative);
            self.add((first >> 64) * last, bit + 64, negative);
        }
    }

    /// Adds `p q`, and leaves their absolute values in them.
    fn add_product_of(&mut self, p: &mut Integer, q: &mut Integer) {
        let negative = p.take_sign() != q.take_sign();
        for (i, &x) in p.0.iter().enumerate().filter(|(_, x)| **x != 0) {
            for (j, &y) in q.0.iter().enumerate().filter(|(_, y)| **y != 0) {
                self.add(u128::from(x) * u128::from(y), 64 * (i + j), negative);
            }
        }
    }

    /// Makes it its absolute value, and returns whether it was negative.
    fn take_sign(&mut self) -> bool {
        let negative = self.0[self.0.len() - 1] >> 63 == 1;
        if negative {
            self.0.iter_mut().for_each(|limb| *limb = !*limb);
            self.add(1, 0, false);
        }
        negative
    }

    /// The number as `value 2^power`. It is left as its absolute value.
    fn rounded(&mut self) -> (Dd, i32) {
        let sign = if self.take_sign() { -1.0 } else { 1.0 };
        let lowest = self.0.iter().rposition(|&limb| limb != 0).unwrap_or(0).saturating_sub(2);
        let halves =
            self.0[lowest..][..3].iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]);
        let terms = halves.zip(0..).map(|(half, k)| sign * f64::from(half) * power_of_two(32 * k));
        (terms.fold(Dd::ZERO, |sum, term| sum + Dd::new(term)), 64 * lowest as i32)
    }
}
