//! A result as a map of vectors.

use crate::lanes::{Mat3, Vec3, dot, each, exponent, times_power_of_two};
use crate::rotation::quaternion::{self, Quat};

/// `v ↦ scale C v + translation`.
pub struct Motion {
    pub rotation: Mat3<f64>,
    translation: Vec3<f64>,
    scale: f64,
}

impl Motion {
    /// `quat` may have any length. All is NaN if it is 0 or not finite.
    pub fn new(quat: Quat<f64>, translation: Vec3<f64>, scale: f64) -> Self {
        let size = quat.iter().fold(0.0, |size, x| x.abs().max(size));
        let rotation = quaternion::matrix(quat.map(|x| times_power_of_two(x, -exponent(size))));
        Self { rotation, translation, scale }
    }

    #[inline]
    pub fn apply(&self, v: Vec3<f64>) -> Vec3<f64> {
        each!(i < 3 => self.scale * dot(self.rotation[i], v) + self.translation[i])
    }
}
