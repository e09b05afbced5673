//! Powers of two, by which numbers are scaled without rounding.

use super::Lane;

/// `floor(log2 |x|)` of a finite `x`; -1023 for 0 and for subnormals.
#[inline(always)]
pub fn exponent(x: f64) -> i32 {
    (x.abs().to_bits() >> 52) as i32 - 1023
}

/// `2^k`; 0 below the normal range and infinite above it.
#[inline(always)]
pub fn power_of_two(k: i32) -> f64 {
    f64::from_bits(((k.clamp(-1023, 1024) + 1023) as u64) << 52)
}

/// `x * 2^k`, also where `2^k` itself is no double.
#[cfg_attr(not(compact), inline(always))]
pub fn times_power_of_two<L: Lane>(x: L, k: i32) -> L {
    if (-1022..=1023).contains(&k) {
        return x.times_power(power_of_two(k));
    }
    let k = k.clamp(-3000, 3000);
    let third = power_of_two(k / 3);
    x.times_power(third).times_power(third).times_power(power_of_two(k - k / 3 * 2))
}
