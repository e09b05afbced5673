//! SIMD vectors as lanes.

use fearless_simd::prelude::*;
use fearless_simd::{f64x2, f64x4, f64x8, mask64x2, mask64x4, mask64x8};

use super::{Isa, Lane};

/// A [`Lane`] that is a SIMD register, with the operations that cross its lanes.
pub trait Vector: Lane<Rough = Self> {
    type Isa: Isa;
    const LANES: usize;

    fn all(isa: Self::Isa, value: f64) -> Self;
    /// `values` has `LANES` elements.
    fn load(isa: Self::Isa, values: &[f64]) -> Self;
    fn gather(isa: Self::Isa, value: impl FnMut(usize) -> f64) -> Self;
    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    /// Bit `k` is lane `k` of the mask.
    fn bits(mask: Self::Mask) -> u64;
    fn total(self) -> f64;
    /// The even and the odd lanes of `self` followed by `other`.
    fn unzip(self, other: Self) -> (Self, Self);
    /// The largest power of two that is no larger than a positive, normal `self`.
    fn leading_power(self) -> Self;

    #[inline(always)]
    fn first(self) -> f64 {
        self.lanes()[0]
    }

    /// The mask of all lanes.
    #[inline(always)]
    fn every(isa: Self::Isa) -> Self::Mask {
        Self::all(isa, 1.0).positive()
    }
}

macro_rules! vector {
    ($vector:ident, $mask:ident, $lanes:literal) => {
        impl<S: Isa> Lane for $vector<S> {
            type Mask = $mask<S>;
            type Rough = Self;
            const FUSED: bool = S::FUSED;

            #[inline(always)]
            fn splat(self, value: f64) -> Self {
                Self::all(self.simd, value)
            }

            #[inline(always)]
            fn rough(self) -> Self {
                self
            }

            #[inline(always)]
            fn from_rough(value: Self) -> Self {
                value
            }

            #[inline(always)]
            fn madd(self, b: Self, c: Self) -> Self {
                self.mul_add(b, c)
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                SimdFloat::sqrt(self)
            }

            #[inline(always)]
            fn abs(self) -> Self {
                SimdBase::abs(self)
            }

            #[inline(always)]
            fn with_sign_of(self, other: Self) -> Self {
                self.copysign(other)
            }

            #[inline(always)]
            fn less(self, other: Self) -> Self::Mask {
                self.simd_lt(other)
            }

            #[inline(always)]
            fn at_most(self, other: Self) -> Self::Mask {
                self.simd_le(other)
            }

            #[inline(always)]
            fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
                mask.select(yes, no)
            }

            #[inline(always)]
            fn any(mask: Self::Mask) -> bool {
                mask.any_true()
            }

            // These instructions of x86 give their second operand for a NaN. Those of ARM do not.
            #[cfg(simd = "x86")]
            #[inline(always)]
            fn smaller(self, other: Self) -> Self {
                self.min(other)
            }

            #[cfg(simd = "x86")]
            #[inline(always)]
            fn larger(self, other: Self) -> Self {
                self.max(other)
            }
        }

        impl<S: Isa> Vector for $vector<S> {
            type Isa = S;
            const LANES: usize = $lanes;

            #[inline(always)]
            fn all(isa: S, value: f64) -> Self {
                <Self as SimdBase<S>>::splat(isa, value)
            }

            #[inline(always)]
            fn load(isa: S, values: &[f64]) -> Self {
                Self::from_slice(isa, values)
            }

            #[inline(always)]
            fn gather(isa: S, mut value: impl FnMut(usize) -> f64) -> Self {
                let mut values = [0.0; $lanes];
                for k in 0..$lanes {
                    values[k] = value(k);
                }
                Self::load_array(isa, values)
            }

            #[inline(always)]
            fn lanes(&self) -> &[f64] {
                self.as_slice()
            }

            #[inline(always)]
            fn lanes_mut(&mut self) -> &mut [f64] {
                self.as_mut_slice()
            }

            #[inline(always)]
            fn bits(mask: $mask<S>) -> u64 {
                mask.to_bitmask()
            }

            #[inline(always)]
            fn total(self) -> f64 {
                self.reduce_sum()
            }

            #[inline(always)]
            fn unzip(self, other: Self) -> (Self, Self) {
                self.deinterleave(other)
            }

            #[inline(always)]
            fn leading_power(self) -> Self {
                Self::from_bits(self.to_bits() & f64::INFINITY.to_bits())
            }
        }
    };
}

vector!(f64x2, mask64x2, 2);
vector!(f64x4, mask64x4, 4);
vector!(f64x8, mask64x8, 8);
