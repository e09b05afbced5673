//! Four lanes: AVX2.

#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::x86::Avx2;
use fearless_simd::{f32x4, f64x4, kernel};

use super::each;
pub use super::{cycled, tripled};

#[inline(always)]
#[expect(unsafe_code, reason = "the intrinsic takes a raw pointer")]
pub fn load_three(isa: Avx2, values: &[f64; 3]) -> f64x4<Avx2> {
    // SAFETY: the token proves AVX2, and the fourth lane is masked off.
    unsafe { _mm256_maskload_pd(values.as_ptr(), _mm256_setr_epi64x(-1, -1, -1, 0)) }.simd_into(isa)
}

kernel!(
    #[inline(always)]
    pub fn cycled_three(isa: Avx2, vector: f64x4<Avx2>) -> [f64x4<Avx2>; 2] {
        [
            _mm256_permute4x64_pd::<0b11_00_10_01>(vector.into()).simd_into(isa),
            _mm256_permute4x64_pd::<0b11_01_00_10>(vector.into()).simd_into(isa),
        ]
    }
);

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

kernel!(
    #[inline(always)]
    pub fn join(isa: Avx2, components: [f64x4<Avx2>; 3]) -> [f64x4<Avx2>; 3] {
        let [x, y, z] = each!(k < 3 => __m256d::from(components[k]));
        let xy = _mm256_unpacklo_pd(x, y);
        let zx = _mm256_blend_pd::<0b1010>(z, x);
        let yz = _mm256_unpackhi_pd(y, z);
        [
            _mm256_permute2f128_pd::<0x20>(xy, zx).simd_into(isa),
            _mm256_blend_pd::<0b1100>(yz, xy).simd_into(isa),
            _mm256_permute2f128_pd::<0x31>(zx, yz).simd_into(isa),
        ]
    }
);

kernel!(
    #[inline(always)]
    pub fn join_singles(isa: Avx2, components: [f64x4<Avx2>; 3], packed: &mut [f32]) {
        // As floats, no shuffle has to cross the halves of a register.
        let [x, y, z] = each!(k < 3 => _mm256_cvtpd_ps(components[k].into()));
        let xy = _mm_shuffle_ps::<0b10_00_10_00>(x, y);
        let yz = _mm_shuffle_ps::<0b11_01_11_01>(y, z);
        let zx = _mm_shuffle_ps::<0b11_01_10_00>(z, x);
        let joined = [
            _mm_shuffle_ps::<0b10_00_10_00>(xy, zx),
            _mm_shuffle_ps::<0b11_01_10_00>(yz, xy),
            _mm_shuffle_ps::<0b11_01_11_01>(zx, yz),
        ];
        for k in 0..3 {
            f32x4::simd_from(isa, joined[k]).store_slice(&mut packed[4 * k..][..4]);
        }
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

kernel!(
    #[inline(always)]
    pub fn totals(isa: Avx2, vectors: [f64x4<Avx2>; 4]) -> [f64; 4] {
        let [p, q] = each!(k < 2 => {
            let (p, q) = (vectors[2 * k].into(), vectors[2 * k + 1].into());
            _mm256_add_pd(_mm256_unpacklo_pd(p, q), _mm256_unpackhi_pd(p, q))
        });
        let crossed = _mm256_permute2f128_pd::<0x21>(p, q);
        *f64x4::simd_from(isa, _mm256_add_pd(_mm256_blend_pd::<0b1100>(p, q), crossed))
    }
);
