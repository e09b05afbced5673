//! Double-double arithmetic: a number as the unevaluated sum of two doubles, about 32 digits.
//!
//! It is ours because it has to run over SIMD vectors, with and without a fused multiply-add.
//! The error of a sum is about `u²` of the *operands*, which is all that a backward analysis needs.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{Lane, Vector};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dd<L = f64> {
    pub hi: L,
    pub lo: L,
}

impl<L: Lane> Dd<L> {
    #[cfg_attr(not(compact), inline(always))]
    pub fn new(hi: L) -> Self {
        Self { hi, lo: hi.splat(0.0) }
    }

    /// `a + b`, exactly.
    #[cfg_attr(not(compact), inline(always))]
    pub fn sum(a: L, b: L) -> Self {
        let hi = a + b;
        let from_b = hi - a;
        Self { hi, lo: (a - (hi - from_b)) + (b - from_b) }
    }

    /// `a + b`, exactly if `|a| >= |b|`.
    #[cfg_attr(not(compact), inline(always))]
    fn ordered_sum(a: L, b: L) -> Self {
        let hi = a + b;
        Self { hi, lo: b - (hi - a) }
    }

    /// `a * b`, exactly, for factors below 2^996.
    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    pub fn product(a: L, b: L) -> Self {
        let hi = a * b;
        if L::FUSED {
            return Self { hi, lo: a.madd(b, -hi) };
        }
        let ((a1, a2), (b1, b2)) = (halves(a), halves(b));
        Self { hi, lo: ((a1 * b1 - hi) + a1 * b2 + a2 * b1) + a2 * b2 }
    }

    /// The product without the last step, which makes `lo` small beside `hi` again.
    #[cfg_attr(not(compact), inline(always))]
    pub fn loose_product(self, other: Self) -> Self {
        let Self { hi, lo } = Self::product(self.hi, other.hi);
        Self { hi, lo: self.hi.madd(other.lo, self.lo.madd(other.hi, lo)) }
    }

    /// Likewise with a plain factor.
    #[cfg_attr(not(compact), inline(always))]
    pub fn loose_times(self, factor: L) -> Self {
        let Self { hi, lo } = Self::product(self.hi, factor);
        Self { hi, lo: self.lo.madd(factor, lo) }
    }

    /// The sum without that last step: for a short run of additions that ends in a full one.
    #[cfg_attr(not(compact), inline(always))]
    pub fn loose_sum(self, other: Self) -> Self {
        let Self { hi, lo } = Self::sum(self.hi, other.hi);
        Self { hi, lo: lo + (self.lo + other.lo) }
    }

    /// `self + a * b`, loosely like the two above.
    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        if !L::FUSED {
            return self.loose_sum(a.loose_product(b));
        }
        // The sum's own error and the product's come out of one fused step: 10 operations, not 13.
        let hi = self.hi + a.hi * b.hi;
        let added = hi - self.hi;
        let of_product = a.lo.madd(b.hi, a.hi.madd(b.lo, a.hi.madd(b.hi, -added)));
        Self { hi, lo: self.lo + (of_product + (self.hi - (hi - added))) }
    }

    /// Both parts times `power`, which is exact for a power of two.
    #[cfg_attr(not(compact), inline(always))]
    pub fn scaled(self, power: L) -> Self {
        Self { hi: self.hi * power, lo: self.lo * power }
    }
}

impl<V: Vector> Dd<V> {
    #[cfg_attr(not(compact), inline(always))]
    pub fn lane(self, k: usize) -> Dd {
        Dd { hi: self.hi.lanes()[k], lo: self.lo.lanes()[k] }
    }

    /// The sum of the lanes of each. Halving two vectors into one takes a third of the additions.
    #[cfg_attr(not(compact), inline(always))]
    pub fn totals<const N: usize>(mut vectors: [Self; N]) -> [Dd; N] {
        let mut count = N;
        for _ in 0..V::LANES.ilog2() {
            for k in 0..count.div_ceil(2) {
                let (p, q) = (vectors[2 * k], vectors[(2 * k + 1).min(count - 1)]);
                let (hi, lo) = (p.hi.unzip(q.hi), p.lo.unzip(q.lo));
                vectors[k] = Self { hi: hi.0, lo: lo.0 } + Self { hi: hi.1, lo: lo.1 };
            }
            count = count.div_ceil(2);
        }
        let mut totals = [Dd::ZERO; N];
        for k in 0..N {
            totals[k] = vectors[k / V::LANES].lane(k % V::LANES);
        }
        totals
    }
}

impl Dd {
    pub const ZERO: Self = Self { hi: 0.0, lo: 0.0 };
    pub const ONE: Self = Self { hi: 1.0, lo: 0.0 };
}

/// Veltkamp's split into two numbers of 26 bits, whose products are exact.
#[cfg_attr(not(compact), inline(always))]
fn halves<L: Lane>(x: L) -> (L, L) {
    let spread = x.times(134_217_729.0);
    let high = spread - (spread - x);
    (high, x - high)
}

impl<L: Lane> Add for Dd<L> {
    type Output = Self;

    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    fn add(self, other: Self) -> Self {
        let Self { hi, lo } = self.loose_sum(other);
        Self::ordered_sum(hi, lo)
    }
}

impl<L: Lane> Neg for Dd<L> {
    type Output = Self;

    #[cfg_attr(not(compact), inline(always))]
    fn neg(self) -> Self {
        Self { hi: -self.hi, lo: -self.lo }
    }
}

impl<L: Lane> Sub for Dd<L> {
    type Output = Self;

    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<L: Lane> Mul for Dd<L> {
    type Output = Self;

    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    fn mul(self, other: Self) -> Self {
        let Self { hi, lo } = self.loose_product(other);
        Self::ordered_sum(hi, lo)
    }
}

impl<L: Lane> Div for Dd<L> {
    type Output = Self;

    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    fn div(self, other: Self) -> Self {
        let quotient = self.hi / other.hi;
        let back = Self::product(quotient, other.hi);
        let rest = quotient.nmadd(other.lo, ((self.hi - back.hi) - back.lo) + self.lo);
        Self::ordered_sum(quotient, rest / other.hi)
    }
}

/// Comparisons look at the leading parts alone: compare a difference where that is not enough.
impl<L: Lane> Lane for Dd<L> {
    type Mask = L::Mask;
    type Rough = L;
    const FUSED: bool = false;

    #[cfg_attr(not(compact), inline(always))]
    fn splat(self, value: f64) -> Self {
        Self::new(self.hi.splat(value))
    }

    #[cfg_attr(not(compact), inline(always))]
    fn rough(self) -> L {
        self.hi
    }

    #[cfg_attr(not(compact), inline(always))]
    fn from_rough(value: L) -> Self {
        Self::new(value)
    }

    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    fn madd(self, b: Self, c: Self) -> Self {
        let Self { hi, lo } = c.plus_product(self, b);
        Self::ordered_sum(hi, lo)
    }

    #[cfg_attr(not(compact), inline(always))]
    fn times_power(self, power: f64) -> Self {
        self.scaled(self.hi.splat(power))
    }

    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    fn sqrt(self) -> Self {
        let root = self.hi.sqrt();
        let back = Self::product(root, root);
        let step = (((self.hi - back.hi) - back.lo) + self.lo) / (root + root);
        Self::ordered_sum(root, L::select(root.positive(), step, root))
    }

    #[cfg_attr(not(compact), inline(always))]
    fn abs(self) -> Self {
        Self::select(self.positive(), self, -self)
    }

    #[cfg_attr(not(compact), inline(always))]
    fn with_sign_of(self, other: Self) -> Self {
        let one = self.hi.splat(1.0);
        self.scaled(one.with_sign_of(self.hi) * one.with_sign_of(other.hi))
    }

    #[cfg_attr(not(compact), inline(always))]
    fn less(self, other: Self) -> L::Mask {
        self.hi.less(other.hi)
    }

    #[cfg_attr(not(compact), inline(always))]
    fn at_most(self, other: Self) -> L::Mask {
        self.hi.at_most(other.hi)
    }

    #[cfg_attr(not(compact), inline(always))]
    fn select(mask: L::Mask, yes: Self, no: Self) -> Self {
        Self { hi: L::select(mask, yes.hi, no.hi), lo: L::select(mask, yes.lo, no.lo) }
    }

    #[cfg_attr(not(compact), inline(always))]
    fn any(mask: L::Mask) -> bool {
        L::any(mask)
    }
}
