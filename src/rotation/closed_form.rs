//! The largest eigenvalue `λ` of Davenport's matrix as a root of its characteristic polynomial, and
//! the eigenvector from the adjugate. Quick, and it says how far it can be trusted.

use super::davenport;
use super::quaternion::Quat;
use crate::lanes::{Lane, Mat3, cross, dot, each, inner, minor, select_each};

/// How the search for the root depends on the arithmetic.
pub struct Search {
    /// The unit roundoff.
    pub roundoff: f64,
    /// The last step, times the softness, is at most this. It leaves an angle of a quarter of its cube.
    pub last_step: f64,
    /// Near a double root a step gains only a factor of 3, so this sets the smallest gap.
    pub most_steps: usize,
    /// Whether all lanes hold the same problem, so that none has to wait for another.
    pub alone: bool,
}

/// The rounding error of a quarter of the polynomial, in units of `u |B|⁴`.
const POLYNOMIAL_ERROR: f64 = 2.0;
/// With more error than this, times the softness, the root may be the wrong one.
const MOST_DOUBT: f64 = 1e-2;

pub struct Root<L: Lane> {
    pub value: L,
    /// A bound on the error of `value`, for the given matrix.
    pub error: L,
    /// The trace of `H⁻¹`: an error in `B` or in `value` turns the rotation by this times as much.
    pub softness: L,
    /// Where the three above mean anything.
    pub found: L::Mask,
}

/// Halley's method from above, where it converges monotonically since all roots are real.
/// `ceiling` is no less than `λ`. Each lane's result is independent of the others.
#[inline(always)]
pub fn largest_root<L: Lane>(b: &Mat3<L>, ceiling: L, search: &Search) -> Root<L> {
    let cofactors = each!(i < 3 => cross(b[(i + 1) % 3], b[(i + 2) % 3]));
    let (norm, cofactor_norm) = (inner(b, b), inner(&cofactors, &cofactors));
    let twice_det = dot(b[0], cofactors[0]).times(2.0);

    // After a good fit the ceiling is close, and the first step need not wait for another root.
    let mut value = ceiling;
    let far = norm.times(6.0).less(ceiling * ceiling);
    if L::any(far) {
        value = L::select(far, norm.times(3.0).sqrt(), ceiling);
    }
    let [mut slope, mut curve, mut step] = [value; 3];
    let mut moving = value.positive();
    for round in 0..search.most_steps {
        // A quarter of `(λ² - |B|²)² - 8 λ det B - 4 |adj B|²`, and its two derivatives.
        let excess = value.madd(value, -norm);
        let height = excess.madd(excess.times(0.25), -value.madd(twice_det, cofactor_norm));
        let (first, second) = (value.madd(excess, -twice_det), value.madd(value.times(3.0), -norm));
        let change = height * first / height.nmadd(second.times(0.5), first * first);
        let next = [value - change, first, second, change];
        [value, slope, curve, step] = if round == 0 || search.alone {
            next
        } else {
            select_each(moving, next, [value, slope, curve, step])
        };
        moving = moving & (first * first).times(search.last_step).less(height * second);
        if !L::any(moving) {
            break;
        }
    }
    let flatness = slope.inverse();
    let rounding = (norm * norm).times(POLYNOMIAL_ERROR * search.roundoff) * flatness;
    let error = step.abs().madd(step.splat(0.25 * search.last_step * search.last_step), rounding);
    let softness = curve * flatness;
    let above_the_rest = value.positive() & slope.positive() & curve.positive();
    let found = !moving & above_the_rest & (error * softness).less(error.splat(MOST_DOUBT));
    Root { value, error, softness, found }
}

/// The eigenvector for `root`, of no particular length. Every column of `adj(λ I - K)` is a multiple
/// of it; that with the largest diagonal entry is never small, so a half turn is nothing special.
#[inline(always)]
pub fn eigenvector<L: Lane>(b: &Mat3<L>, root: L) -> Quat<L> {
    let k = davenport(b);
    let [m00, m11, m22, m33] = each!(i < 4 => root - k[i][i]);
    let [m01, m02, m03, m12, m13, m23] =
        [-k[0][1], -k[0][2], -k[0][3], -k[1][2], -k[1][3], -k[2][3]];

    // The 2×2 minors of the upper two rows and of the lower two.
    let (u0, u1, u2) =
        (minor(m00, m11, m01, m01), minor(m00, m12, m02, m01), minor(m00, m13, m03, m01));
    let (u3, u4, u5) =
        (minor(m01, m12, m02, m11), minor(m01, m13, m03, m11), minor(m02, m13, m03, m12));
    let (l1, l2) = (minor(m02, m23, m03, m22), minor(m02, m33, m03, m23));
    let (l3, l4, l5) =
        (minor(m12, m23, m13, m22), minor(m12, m33, m13, m23), minor(m22, m33, m23, m23));

    let xx = m11.madd(l5, minor(m13, l3, m12, l4));
    let xy = m01.nmadd(l5, minor(m02, l4, m03, l3));
    let xz = m13.madd(u5, minor(m33, u3, m23, u4));
    let xw = m12.nmadd(u5, minor(m22, u4, m23, u3));
    let yy = m00.madd(l5, minor(m03, l1, m02, l2));
    let yz = m03.nmadd(u5, minor(m23, u2, m33, u1));
    let yw = m02.madd(u5, minor(m23, u1, m22, u2));
    let zz = m33.madd(u0, minor(m03, u4, m13, u2));
    let zw = m23.nmadd(u0, minor(m12, u2, m02, u4));
    let ww = m22.madd(u0, minor(m02, u3, m12, u1));

    let upper = select_each(yy.less(xx), [xx, xy, xz, xw], [xy, yy, yz, yw]);
    let lower = select_each(ww.less(zz), [xz, yz, zz, zw], [xw, yw, zw, ww]);
    select_each(zz.larger(ww).less(xx.larger(yy)), upper, lower)
}
