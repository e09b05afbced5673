//! Three-vectors and 3×3 matrices over a lane. `nalgebra`'s own cannot fuse multiply-adds, and are
//! not inlined into a SIMD level.

use super::{Lane, each};

pub type Vec3<L> = [L; 3];
/// Row by row.
pub type Mat3<L> = [[L; 3]; 3];

#[inline(always)]
pub fn dot<L: Lane>(p: Vec3<L>, q: Vec3<L>) -> L {
    p[2].madd(q[2], p[1].madd(q[1], p[0] * q[0]))
}

/// `a * b - c * d`.
#[inline(always)]
pub fn minor<L: Lane>(a: L, b: L, c: L, d: L) -> L {
    c.nmadd(d, a * b)
}

#[inline(always)]
pub fn cross<L: Lane>(p: Vec3<L>, q: Vec3<L>) -> Vec3<L> {
    each!(i < 3 => minor(p[(i + 1) % 3], q[(i + 2) % 3], p[(i + 2) % 3], q[(i + 1) % 3]))
}

#[inline(always)]
pub fn select_each<L: Lane, const N: usize>(mask: L::Mask, yes: [L; N], mut no: [L; N]) -> [L; N] {
    for i in 0..N {
        no[i] = L::select(mask, yes[i], no[i]);
    }
    no
}
