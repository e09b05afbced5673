//! Eight lanes: AVX-512. Everything is built from the few instructions of [`Permute`], so that unit
//! tests can run it on a CPU that has only AVX2.

#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::x86::{Avx2, Avx512};
use fearless_simd::{f32x8, f32x16, f64x4, f64x8, kernel};

pub use super::join_singles;
use super::{each, four};

/// Indices count through the lanes of `p` and then of `q`.
pub trait Permute: Simd {
    fn pick(self, p: f64x8<Self>, q: f64x8<Self>, indices: [i64; 8]) -> f64x8<Self>;
    fn pick_singles(self, p: f32x16<Self>, q: f32x16<Self>, indices: [i32; 16]) -> f32x16<Self>;
    fn doubles(self, singles: f32x8<Self>) -> f64x8<Self>;
}

kernel!(
    #[inline(always)]
    fn pick(isa: Avx512, p: f64x8<Avx512>, q: f64x8<Avx512>, indices: [i64; 8]) -> f64x8<Avx512> {
        let indices = fearless_simd::i64x8::simd_from(isa, indices);
        _mm512_permutex2var_pd(p.into(), indices.into(), q.into()).simd_into(isa)
    }
);

kernel!(
    #[inline(always)]
    fn pick_singles(
        isa: Avx512,
        p: f32x16<Avx512>,
        q: f32x16<Avx512>,
        indices: [i32; 16],
    ) -> f32x16<Avx512> {
        let indices = fearless_simd::i32x16::simd_from(isa, indices);
        _mm512_permutex2var_ps(p.into(), indices.into(), q.into()).simd_into(isa)
    }
);

kernel!(
    #[inline(always)]
    fn doubles(isa: Avx512, singles: f32x8<Avx512>) -> f64x8<Avx512> {
        _mm512_cvtps_pd(singles.into()).simd_into(isa)
    }
);

impl Permute for Avx512 {
    #[inline(always)]
    fn pick(self, p: f64x8<Self>, q: f64x8<Self>, indices: [i64; 8]) -> f64x8<Self> {
        pick(self, p, q, indices)
    }

    #[inline(always)]
    fn pick_singles(self, p: f32x16<Self>, q: f32x16<Self>, indices: [i32; 16]) -> f32x16<Self> {
        pick_singles(self, p, q, indices)
    }

    #[inline(always)]
    fn doubles(self, singles: f32x8<Self>) -> f64x8<Self> {
        doubles(self, singles)
    }
}

#[cfg(test)]
impl Permute for Avx2 {
    #[inline(never)]
    fn pick(self, p: f64x8<Self>, q: f64x8<Self>, indices: [i64; 8]) -> f64x8<Self> {
        indices.map(|k| [*p, *q].as_flattened()[k as usize]).simd_into(self)
    }

    #[inline(never)]
    fn pick_singles(self, p: f32x16<Self>, q: f32x16<Self>, indices: [i32; 16]) -> f32x16<Self> {
        indices.map(|k| [*p, *q].as_flattened()[k as usize]).simd_into(self)
    }

    fn doubles(self, singles: f32x8<Self>) -> f64x8<Self> {
        (*singles).map(f64::from).simd_into(self)
    }
}

#[inline(always)]
fn avx2<S: Permute>(isa: S) -> Avx2 {
    isa.level().as_avx2().expect("a level with eight lanes has AVX2")
}

#[inline(always)]
pub fn load_three<S: Permute>(isa: S, values: &[f64; 3]) -> f64x4<S> {
    (*four::load_three(avx2(isa), values)).simd_into(isa)
}

#[inline(always)]
pub fn cycled_three<S: Permute>(isa: S, vector: f64x4<S>) -> [f64x4<S>; 2] {
    let cycles = four::cycled_three(avx2(isa), (*vector).simd_into(avx2(isa)));
    each!(k < 2 => (*cycles[k]).simd_into(isa))
}

/// Each result takes lanes from the first two vectors, and then from that and the third.
#[inline(always)]
fn regrouped<S: Permute>(
    isa: S,
    [p, q, r]: [f64x8<S>; 3],
    steps: [[[i64; 8]; 2]; 3],
) -> [f64x8<S>; 3] {
    each!(k < 3 => isa.pick(isa.pick(p, q, steps[k][0]), r, steps[k][1]))
}

#[inline(always)]
pub fn split<S: Permute>(isa: S, packed: [f64x8<S>; 3]) -> [f64x8<S>; 3] {
    let steps = [
        [[0, 3, 6, 9, 12, 15, 0, 0], [0, 1, 2, 3, 4, 5, 10, 13]],
        [[1, 4, 7, 10, 13, 0, 0, 0], [0, 1, 2, 3, 4, 8, 11, 14]],
        [[2, 5, 8, 11, 14, 0, 0, 0], [0, 1, 2, 3, 4, 9, 12, 15]],
    ];
    regrouped(isa, packed, steps)
}

#[inline(always)]
pub fn join<S: Permute>(isa: S, components: [f64x8<S>; 3]) -> [f64x8<S>; 3] {
    let steps = [
        [[0, 8, 0, 1, 9, 0, 2, 10], [0, 1, 8, 3, 4, 9, 6, 7]],
        [[0, 3, 11, 0, 4, 12, 0, 5], [10, 1, 2, 11, 4, 5, 12, 7]],
        [[13, 0, 6, 14, 0, 7, 15, 0], [0, 13, 2, 3, 14, 5, 6, 15]],
    ];
    regrouped(isa, components, steps)
}

#[inline(always)]
pub fn split_singles<S: Permute>(isa: S, packed: &[f32]) -> [f64x8<S>; 3] {
    // As floats, all eight rows fit the two sources of one shuffle.
    let [p, q] = each!(k < 2 => f32x16::from_slice(isa, &packed[8 * k..][..16]));
    let xy = isa.pick_singles(p, q, [0, 3, 6, 9, 12, 15, 26, 29, 1, 4, 7, 10, 13, 24, 27, 30]);
    let z = isa.pick_singles(p, q, [2, 5, 8, 11, 14, 25, 28, 31, 0, 0, 0, 0, 0, 0, 0, 0]);
    let ((x, y), (z, _)) = (isa.split_f32x16(xy), isa.split_f32x16(z));
    [isa.doubles(x), isa.doubles(y), isa.doubles(z)]
}

#[inline(always)]
pub fn cycled<S: Permute>(isa: S, [p, q, r]: [f64x8<S>; 3]) -> [[f64x8<S>; 3]; 2] {
    // The rows in `q` reach into the end of `p` and the start of `r`.
    let around_q = isa.pick(p, r, [8, 9, 2, 3, 4, 5, 6, 7]);
    let next = [
        isa.pick(p, q, [1, 2, 0, 4, 5, 3, 7, 8]),
        isa.pick(q, around_q, [14, 2, 3, 1, 5, 6, 4, 8]),
        isa.pick(r, q, [1, 15, 3, 4, 2, 6, 7, 5]),
    ];
    let last = [
        isa.pick(p, q, [2, 0, 1, 5, 3, 4, 8, 6]),
        isa.pick(q, around_q, [15, 3, 1, 2, 6, 4, 5, 9]),
        isa.pick(r, q, [15, 0, 4, 2, 3, 7, 5, 6]),
    ];
    [next, last]
}

#[inline(always)]
pub fn tripled<S: Permute>(isa: S, values: f64x8<S>) -> [f64x8<S>; 3] {
    let from = [[0, 0, 0, 1, 1, 1, 2, 2], [2, 3, 3, 3, 4, 4, 4, 5], [5, 5, 6, 6, 6, 7, 7, 7]];
    each!(k < 3 => isa.pick(values, values, from[k]))
}

#[inline(always)]
pub fn widen<S: Permute>(isa: S, singles: &[f32]) -> f64x8<S> {
    isa.doubles(f32x8::from_slice(isa, &singles[..8]))
}

#[inline(always)]
pub fn transposed<S: Permute>(isa: S, tile: impl Fn(usize) -> [f64; 4]) -> [f64x8<S>; 4] {
    let [p, q, r, s] = each!(k < 4 => isa.combine_f64x4(tile(2 * k).simd_into(isa), tile(2 * k + 1).simd_into(isa)));
    let ((even0, odd0), (even1, odd1)) = (p.deinterleave(q), r.deinterleave(s));
    let ((first, third), (second, fourth)) = (even0.deinterleave(even1), odd0.deinterleave(odd1));
    [first, second, third, fourth]
}

#[inline(always)]
pub fn totals<S: Permute>(isa: S, vectors: [f64x8<S>; 4]) -> [f64; 4] {
    let [(p, q), (r, s)] = each!(k < 2 => vectors[2 * k].deinterleave(vectors[2 * k + 1]));
    let (even, odd) = (p + q).deinterleave(r + s);
    let (even, odd) = (even + odd).deinterleave(even + odd);
    *isa.split_f64x8(even + odd).0
}
