//! The sensitivity matrix predicts the scatter of the error.

use wahba::align_vectors;
use wahba::nalgebra::Matrix3;

use super::random::{Random, Vector};

fn check_scatter(sigmas: [f64; 5]) {
    const TRIALS: usize = 40_000;
    let mut random = Random::new(12);
    let truth = random.rotation();
    let b = sigmas.map(|_| (Vector::z() + 0.3 * random.vector()).normalize());
    // Weights need only be proportional to the inverse variances.
    let weights = sigmas.map(|sigma| 7.0 / (sigma * sigma));
    let mut scatter = Matrix3::zeros();
    for _ in 0..TRIALS {
        let a: [Vector; 5] =
            std::array::from_fn(|row| truth * b[row] + sigmas[row] * random.vector());
        let error = (align_vectors(&a, &b, Some(&weights)).unwrap().rotation * truth.inverse())
            .scaled_axis();
        scatter += error * error.transpose() / TRIALS as f64;
    }
    let fit = align_vectors(&b.map(|b| truth * b), &b, Some(&weights)).unwrap();
    let harmonic_mean = 5.0 / sigmas.iter().map(|sigma| sigma.powi(-2)).sum::<f64>();
    let predicted = fit.sensitivity.unwrap() * harmonic_mean;
    assert!((7.0 * fit.covariance.unwrap() - predicted).norm() < 1e-12 * predicted.norm());
    // Whitened, the scatter is the identity, each entry within about sqrt(2 / TRIALS) = 0.007.
    let whiten = predicted.cholesky().unwrap().l().try_inverse().unwrap();
    let whitened = whiten * scatter * whiten.transpose();
    assert!((whitened - Matrix3::identity()).amax() < 0.03, "{whitened}");
}

#[test]
fn with_equal_variances() {
    check_scatter([1e-4; 5]);
}

#[test]
fn with_unequal_variances() {
    check_scatter([1e-5, 3e-5, 1e-4, 1e-3, 2e-3]);
}
