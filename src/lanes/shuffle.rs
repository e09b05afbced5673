//! The shuffles that differ with the vector width. See [`Isa`](super::Isa) for what they do.

use fearless_simd::f64x2;
use fearless_simd::prelude::*;

use super::each;

#[inline(always)]
pub fn split_two<S: Simd>(isa: S, [p, q, r]: [f64x2<S>; 3]) -> [f64x2<S>; 3] {
    [[p[0], q[1]].simd_into(isa), [p[1], r[0]].simd_into(isa), [q[0], r[1]].simd_into(isa)]
}

#[inline(always)]
pub fn join_two<S: Simd>(isa: S, tile: impl Fn(usize) -> [f64; 4]) -> [f64x2<S>; 4] {
    each!(k < 4 => f64x2::from_slice(isa, &tile(k / 2)[k % 2 * 2..][..2]))
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub use x86::*;

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    #[cfg(target_arch = "x86")]
    use std::arch::x86::*;
    #[cfg(target_arch = "x86_64")]
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::x86::{Avx2, Avx512};
    use fearless_simd::{f64x4, f64x8, kernel};

    use super::each;

    kernel!(
        #[inline(always)]
        pub fn split_four(isa: Avx2, packed: [f64x4<Avx2>; 3]) -> [f64x4<Avx2>; 3] {
            let [p, q, r] = each!(k < 3 => __m256d::from(packed[k]));
            let xy = _mm256_blend_pd::<0b1100>(p, q);
            let zx = _mm256_permute2f128_pd::<0x21>(p, r);
            let yz = _mm256_blend_pd::<0b1100>(q, r);
            [
                _mm256_blend_pd::<0b1010>(xy, zx).simd_into(isa),
                _mm256_shuffle_pd::<0b0101>(xy, yz).simd_into(isa),
                _mm256_blend_pd::<0b1010>(zx, yz).simd_into(isa),
            ]
        }
    );

    kernel!(
        #[inline(always)]
        pub fn split_eight(isa: Avx512, packed: [f64x8<Avx512>; 3]) -> [f64x8<Avx512>; 3] {
            let [p, q, r] = each!(k < 3 => __m512d::from(packed[k]));
            let from_p_q = [
                _mm512_setr_epi64(0, 3, 6, 9, 12, 15, 0, 0),
                _mm512_setr_epi64(1, 4, 7, 10, 13, 0, 0, 0),
                _mm512_setr_epi64(2, 5, 8, 11, 14, 0, 0, 0),
            ];
            let with_r = [
                _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 10, 13),
                _mm512_setr_epi64(0, 1, 2, 3, 4, 8, 11, 14),
                _mm512_setr_epi64(0, 1, 2, 3, 4, 9, 12, 15),
            ];
            each!(k < 3 => {
                let head = _mm512_permutex2var_pd(p, from_p_q[k], q);
                _mm512_permutex2var_pd(head, with_r[k], r).simd_into(isa)
            })
        }
    );

    #[inline(always)]
    pub fn join_four<S: Simd>(isa: S, tile: impl Fn(usize) -> [f64; 4]) -> [f64x4<S>; 4] {
        each!(k < 4 => tile(k).simd_into(isa))
    }

    #[inline(always)]
    pub fn join_eight<S: Simd>(isa: S, tile: impl Fn(usize) -> [f64; 4]) -> [f64x8<S>; 4] {
        each!(k < 4 => isa.combine_f64x4(tile(2 * k).simd_into(isa), tile(2 * k + 1).simd_into(isa)))
    }
}
