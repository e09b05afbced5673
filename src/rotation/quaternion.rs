//! Hamilton quaternions, stored as `x y z w`.

use crate::lanes::{Lane, Mat3, Vec3, cross, dot, each};

pub type Quat<L> = [L; 4];

#[inline(always)]
pub fn inner<L: Lane>(p: Quat<L>, q: Quat<L>) -> L {
    p[1].madd(q[1], p[0] * q[0]) + p[3].madd(q[3], p[2] * q[2])
}

/// `q` at unit length, with `w ≥ 0` and no negative zero.
#[inline(always)]
pub fn normalised<L: Lane>(q: Quat<L>) -> Quat<L> {
    let zero = q[0].splat(0.0);
    let (one, square) = (zero.splat(1.0), inner(q, q));
    // The root and the division run side by side, not one after the other.
    let factor = square.sqrt() * (L::select(q[3].less(zero), -one, one) / square);
    let [x, y, z, w] = each!(k < 4 => q[k].madd(factor, zero));
    // Rounded to just above 1, it would make a caller's `acos(w)` NaN.
    [x, y, z, L::select(one.less(w), one, w)]
}

/// The product of the pure quaternion `v` and `q`.
#[inline(always)]
pub fn vector_times<L: Lane>(v: Vec3<L>, q: Quat<L>) -> Quat<L> {
    let axis = [q[0], q[1], q[2]];
    let normal = cross(v, axis);
    [
        v[0].madd(q[3], normal[0]),
        v[1].madd(q[3], normal[1]),
        v[2].madd(q[3], normal[2]),
        -dot(v, axis),
    ]
}

/// The rotation matrix of a quaternion of any length.
#[inline(always)]
pub fn matrix<L: Lane>(q: Quat<L>) -> Mat3<L> {
    let [x, y, z, w] = q;
    let once = inner(q, q).inverse();
    let twice = once + once;
    let (wz, xy) = (z.nmadd(z, w * w), y.nmadd(y, x * x));
    [
        [(wz + xy) * once, z.nmadd(w, x * y) * twice, y.madd(w, x * z) * twice],
        [z.madd(w, x * y) * twice, (wz - xy) * once, x.nmadd(w, y * z) * twice],
        [
            y.nmadd(w, x * z) * twice,
            x.madd(w, y * z) * twice,
            (z.madd(z, w * w) - y.madd(y, x * x)) * once,
        ],
    ]
}
