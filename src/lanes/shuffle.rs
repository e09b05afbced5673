//! The shuffles that differ with the vector width. See [`Isa`](super::Isa) for what they do.

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::prelude::*;

use super::{Vector, each};

/// These hold for any width, and leave it to the compiler to find the shuffles.
#[inline(always)]
pub fn cycled<V: Vector>(isa: V::Isa, packed: [V; 3]) -> [[V; 3]; 2] {
    each!(turn < 2 => each!(i < 3 => V::gather(isa, #[inline(always)] |k| {
        let at = V::LANES * i + k;
        let from = at - at % 3 + (at + turn + 1) % 3;
        packed[from / V::LANES].lanes()[from % V::LANES]
    })))
}

#[inline(always)]
pub fn tripled<V: Vector>(isa: V::Isa, values: V) -> [V; 3] {
    each!(i < 3 => V::gather(isa, #[inline(always)] |k| values.lanes()[(V::LANES * i + k) / 3]))
}

pub mod two {
    use fearless_simd::f64x2;

    use super::*;
    pub use super::{cycled, tripled};

    #[inline(always)]
    pub fn split<S: Simd>(isa: S, [p, q, r]: [f64x2<S>; 3]) -> [f64x2<S>; 3] {
        [[p[0], q[1]].simd_into(isa), [p[1], r[0]].simd_into(isa), [q[0], r[1]].simd_into(isa)]
    }

    #[inline(always)]
    pub fn split_singles<S: Simd>(isa: S, packed: &[f32]) -> [f64x2<S>; 3] {
        split(isa, each!(k < 3 => widen(isa, &packed[2 * k..])))
    }

    #[inline(always)]
    pub fn widen<S: Simd>(isa: S, singles: &[f32]) -> f64x2<S> {
        [f64::from(singles[0]), f64::from(singles[1])].simd_into(isa)
    }

    #[inline(always)]
    pub fn transposed<S: Simd>(isa: S, tile: impl Fn(usize) -> [f64; 4]) -> [f64x2<S>; 4] {
        let (p, q) = (tile(0), tile(1));
        each!(k < 4 => [p[k], q[k]].simd_into(isa))
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub mod four {
    use fearless_simd::x86::Avx2;
    use fearless_simd::{f32x4, f64x4, kernel};

    use super::*;
    pub use super::{cycled, tripled};

    kernel!(
        #[inline(always)]
        pub fn split(isa: Avx2, packed: [f64x4<Avx2>; 3]) -> [f64x4<Avx2>; 3] {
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

    #[inline(always)]
    pub fn split_singles(isa: Avx2, packed: &[f32]) -> [f64x4<Avx2>; 3] {
        split(isa, each!(k < 3 => widen(isa, &packed[4 * k..])))
    }

    kernel!(
        #[inline(always)]
        pub fn widen(isa: Avx2, singles: &[f32]) -> f64x4<Avx2> {
            _mm256_cvtps_pd(f32x4::from_slice(isa, &singles[..4]).into()).simd_into(isa)
        }
    );

    kernel!(
        #[inline(always)]
        fn transposed_four(isa: Avx2, tiles: [f64x4<Avx2>; 4]) -> [f64x4<Avx2>; 4] {
            let [p, q, r, s] = each!(k < 4 => __m256d::from(tiles[k]));
            let (low_p, low_q) =
                (_mm256_permute2f128_pd::<0x20>(p, r), _mm256_permute2f128_pd::<0x20>(q, s));
            let (high_p, high_q) =
                (_mm256_permute2f128_pd::<0x31>(p, r), _mm256_permute2f128_pd::<0x31>(q, s));
            [
                _mm256_unpacklo_pd(low_p, low_q).simd_into(isa),
                _mm256_unpackhi_pd(low_p, low_q).simd_into(isa),
                _mm256_unpacklo_pd(high_p, high_q).simd_into(isa),
                _mm256_unpackhi_pd(high_p, high_q).simd_into(isa),
            ]
        }
    );

    #[inline(always)]
    pub fn transposed(isa: Avx2, tile: impl Fn(usize) -> [f64; 4]) -> [f64x4<Avx2>; 4] {
        transposed_four(isa, each!(k < 4 => tile(k).simd_into(isa)))
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub mod eight {
    use fearless_simd::x86::Avx512;
    use fearless_simd::{f32x8, f32x16, f64x8, kernel};

    use super::*;

    kernel!(
        #[inline(always)]
        pub fn split(isa: Avx512, packed: [f64x8<Avx512>; 3]) -> [f64x8<Avx512>; 3] {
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

    kernel!(
        #[inline(always)]
        pub fn split_singles(isa: Avx512, packed: &[f32]) -> [f64x8<Avx512>; 3] {
            // As floats, all eight rows fit the two sources of one shuffle.
            let [p, q] =
                each!(k < 2 => __m512::from(f32x16::from_slice(isa, &packed[8 * k..][..16])));
            let xy = _mm512_setr_epi32(0, 3, 6, 9, 12, 15, 26, 29, 1, 4, 7, 10, 13, 24, 27, 30);
            let z = _mm512_setr_epi32(2, 5, 8, 11, 14, 25, 28, 31, 0, 0, 0, 0, 0, 0, 0, 0);
            let (xy, z) = (_mm512_permutex2var_ps(p, xy, q), _mm512_permutex2var_ps(p, z, q));
            let singles = [
                _mm512_castps512_ps256(xy),
                _mm512_extractf32x8_ps::<1>(xy),
                _mm512_castps512_ps256(z),
            ];
            each!(k < 3 => _mm512_cvtps_pd(singles[k]).simd_into(isa))
        }
    );

    kernel!(
        #[inline(always)]
        pub fn cycled(isa: Avx512, packed: [f64x8<Avx512>; 3]) -> [[f64x8<Avx512>; 3]; 2] {
            let [p, q, r] = each!(k < 3 => __m512d::from(packed[k]));
            // The rows in `q` reach into the end of `p` and the start of `r`.
            let around_q = _mm512_mask_blend_pd(0b11, p, r);
            let next = [
                _mm512_permutex2var_pd(p, _mm512_setr_epi64(1, 2, 0, 4, 5, 3, 7, 8), q),
                _mm512_permutex2var_pd(q, _mm512_setr_epi64(14, 2, 3, 1, 5, 6, 4, 8), around_q),
                _mm512_permutex2var_pd(r, _mm512_setr_epi64(1, 15, 3, 4, 2, 6, 7, 5), q),
            ];
            let last = [
                _mm512_permutex2var_pd(p, _mm512_setr_epi64(2, 0, 1, 5, 3, 4, 8, 6), q),
                _mm512_permutex2var_pd(q, _mm512_setr_epi64(15, 3, 1, 2, 6, 4, 5, 9), around_q),
                _mm512_permutex2var_pd(r, _mm512_setr_epi64(15, 0, 4, 2, 3, 7, 5, 6), q),
            ];
            [each!(k < 3 => next[k].simd_into(isa)), each!(k < 3 => last[k].simd_into(isa))]
        }
    );

    kernel!(
        #[inline(always)]
        pub fn tripled(isa: Avx512, values: f64x8<Avx512>) -> [f64x8<Avx512>; 3] {
            let from = [
                _mm512_setr_epi64(0, 0, 0, 1, 1, 1, 2, 2),
                _mm512_setr_epi64(2, 3, 3, 3, 4, 4, 4, 5),
                _mm512_setr_epi64(5, 5, 6, 6, 6, 7, 7, 7),
            ];
            each!(k < 3 => _mm512_permutexvar_pd(from[k], values.into()).simd_into(isa))
        }
    );

    kernel!(
        #[inline(always)]
        pub fn widen(isa: Avx512, singles: &[f32]) -> f64x8<Avx512> {
            _mm512_cvtps_pd(f32x8::from_slice(isa, &singles[..8]).into()).simd_into(isa)
        }
    );

    #[inline(always)]
    pub fn transposed(isa: Avx512, tile: impl Fn(usize) -> [f64; 4]) -> [f64x8<Avx512>; 4] {
        let [p, q, r, s] = each!(k < 4 => isa.combine_f64x4(tile(2 * k).simd_into(isa), tile(2 * k + 1).simd_into(isa)));
        let ((even0, odd0), (even1, odd1)) = (p.unzip(q), r.unzip(s));
        let ((first, third), (second, fourth)) = (even0.unzip(even1), odd0.unzip(odd1));
        [first, second, third, fourth]
    }
}
