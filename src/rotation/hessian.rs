//! The curvature of the loss, `H = tr(B Cᵀ) I - B Cᵀ`.

use crate::lanes::{Lane, Mat3, dot, each, minor};

/// `H⁻¹` at the best rotation `c`. Unlike the closed form, it keeps its digits at any gap.
pub fn inverse<L: Lane>(b: &Mat3<L>, c: &Mat3<L>) -> Mat3<L> {
    let m = each!(i, j < 3 => dot(b[i], c[j]));
    let [xx, yy, zz] = each!(i < 3 => m[(i + 1) % 3][(i + 1) % 3] + m[(i + 2) % 3][(i + 2) % 3]);
    let [yz, xz, xy] =
        each!(i < 3 => (m[(i + 1) % 3][(i + 2) % 3] + m[(i + 2) % 3][(i + 1) % 3]).times(-0.5));

    let (c00, c11, c22) = (minor(yy, zz, yz, yz), minor(xx, zz, xz, xz), minor(xx, yy, xy, xy));
    let (c01, c02, c12) = (minor(xz, yz, xy, zz), minor(xy, yz, xz, yy), minor(xy, xz, xx, yz));
    // `xx det H`, as elimination gives it. Expanding along a row would square the condition number
    // where two curvatures are small.
    let pivots = minor(c11, c22, c12, c12);
    let factor = xx / pivots;
    let cofactors = [[c00, c01, c02], [c01, c11, c12], [c02, c12, c22]];
    each!(i, j < 3 => cofactors[i][j] * factor)
}
