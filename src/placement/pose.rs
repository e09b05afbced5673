//! The covariance of the rotation, the translation and the scale together.

use crate::lanes::{Mat3, cross, dot};
use crate::solver::Frame;

/// The fitted position of the centre, the rotation `θ` and the scale `s` have independent errors.
/// With `c = C b̄`, the translation `ā - s c` has the error `δā + s c × θ - c δs`.
///
/// All is NaN if `covariance`, that of the rotation, is.
pub fn pose_covariance(
    rotation: &Mat3<f64>,
    scale: f64,
    covariance: &Mat3<f64>,
    frame: &Frame<f64>,
) -> [[f64; 7]; 7] {
    if covariance[0][0].is_nan() {
        return [[f64::NAN; 7]; 7];
    }
    let turned = rotation.map(|row| dot(row, frame.centre[1]));
    let lever = turned.map(|x| scale * x);
    // Row `i` is the covariance of `θᵢ` with the translation.
    let mixed = covariance.map(|row| cross(lever, row));
    let mut pose = [[0.0; 7]; 7];
    pose[6][6] = frame.scale_variance;
    for i in 0..3 {
        pose[3 + i][6] = -turned[i] * frame.scale_variance;
        let of_translation = cross(lever, mixed.map(|row| row[i]));
        for j in 0..3 {
            (pose[i][j], pose[i][3 + j]) = (covariance[i][j], mixed[i][j]);
            pose[3 + i][3 + j] = of_translation[j] - pose[3 + i][6] * turned[j];
        }
        pose[3 + i][3 + i] += frame.mean_variance;
    }
    // Symmetric to the last bit, and with no negative zero.
    core::array::from_fn(|i| core::array::from_fn(|j| pose[i.min(j)][i.max(j)] + 0.0))
}
