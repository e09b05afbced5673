//! From a profile matrix to its best rotation. Nothing here sees a row.

pub mod closed_form;
pub mod eigenspace;
pub mod hessian;
pub mod quaternion;

use crate::lanes::{Lane, Mat3};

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
