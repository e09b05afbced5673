//! Two lanes: SSE2 and NEON.

use fearless_simd::prelude::*;
use fearless_simd::{f64x2, f64x4};

use super::each;
pub use super::{cycled, join_singles, tripled};

#[inline(always)]
pub fn split<S: Simd>(isa: S, [p, q, r]: [f64x2<S>; 3]) -> [f64x2<S>; 3] {
    [[p[0], q[1]].simd_into(isa), [p[1], r[0]].simd_into(isa), [q[0], r[1]].simd_into(isa)]
}

#[inline(always)]
pub fn join<S: Simd>(isa: S, [x, y, z]: [f64x2<S>; 3]) -> [f64x2<S>; 3] {
    [[x[0], y[0]].simd_into(isa), [z[0], x[1]].simd_into(isa), [y[1], z[1]].simd_into(isa)]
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

#[inline(always)]
pub fn load_three<S: Simd>(isa: S, &[x, y, z]: &[f64; 3]) -> f64x4<S> {
    [x, y, z, 0.0].simd_into(isa)
}

#[inline(always)]
pub fn cycled_three<S: Simd>(isa: S, vector: f64x4<S>) -> [f64x4<S>; 2] {
    // The spare lane takes whatever saves a shuffle.
    let (xy, z) = isa.split_f64x4(vector);
    [
        isa.combine_f64x2([xy[1], z[0]].simd_into(isa), xy),
        isa.combine_f64x2([z[0], xy[0]].simd_into(isa), [xy[1], xy[1]].simd_into(isa)),
    ]
}

#[inline(always)]
pub fn totals<S: Simd>(_: S, vectors: [f64x2<S>; 4]) -> [f64; 4] {
    each!(k < 4 => vectors[k][0] + vectors[k][1])
}
