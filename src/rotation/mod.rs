//! From a profile matrix to its best rotation. Nothing here sees a row.

pub mod axis;
pub mod closed_form;
pub mod eigenspace;
pub mod hessian;
pub mod quaternion;

use quaternion::Quat;

use crate::lanes::{Dd, Lane, Mat3, each};

/// Davenport's `K`, whose quadratic form in a unit quaternion is `Σ w aᵀ C b`.
#[inline(always)]
pub fn davenport<L: Lane>(b: &Mat3<L>) -> [[L; 4]; 4] {
    let (xy, xz, yz) = (b[0][1] + b[1][0], b[0][2] + b[2][0], b[1][2] + b[2][1]);
    let (xw, yw, zw) = (b[2][1] - b[1][2], b[0][2] - b[2][0], b[1][0] - b[0][1]);
    let (sum, difference) = (b[0][0] + b[1][1], b[0][0] - b[1][1]);
    [
        [difference - b[2][2], xy, xz, xw],
        [xy, -difference - b[2][2], yz, yw],
        [xz, yz, b[2][2] - sum, zw],
        [xw, yw, zw, b[2][2] + sum],
    ]
}

/// `Σ w aᵀ C b` to 32 digits, for the rotation of a quaternion that is within a few `u` of unit length.
/// An error of that rotation shows only in second order.
#[inline(always)]
pub fn rayleigh_quotient<L: Lane>(b: &Mat3<Dd<L>>, q: Quat<L>) -> Dd<L> {
    let k = davenport(b);
    let squares = each!(i < 4 => Dd::product(q[i], q[i]));
    let mut sum = Dd::new(q[0].splat(0.0));
    for i in 0..4 {
        sum = sum.plus_product(k[i][i], squares[i]);
        for j in 0..i {
            sum = sum.plus_product(k[i][j], Dd::product(q[i] + q[i], q[j]));
        }
    }
    let length = squares[0].loose_sum(squares[1]).loose_sum(squares[2].loose_sum(squares[3]));
    let excess = (length.hi - q[0].splat(1.0)) + length.lo;
    // Dividing by `1 + excess` is multiplying by `1 - excess + excess²`.
    sum + Dd::new((sum.hi + sum.lo) * excess.madd(excess, -excess))
}
