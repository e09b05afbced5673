//! Right answers, and the contract's bounds on the distance from them.

use wahba::nalgebra::{Matrix3, Quaternion, Rotation3, UnitQuaternion};
use wahba::{Alignment, Model};

use super::random::{Problem, Vector};

#[derive(Clone, Debug)]
pub struct Expected {
    /// `None` if several rotations are equally short.
    pub rotation: Option<UnitQuaternion<f64>>,
    pub translation: Vector,
    pub scale: f64,
    pub rssd: f64,
    pub size: f64,
    pub sensitivity: Option<Matrix3<f64>>,
    /// `None` if either verdict is allowed.
    pub unique: Option<bool>,
}

pub fn angle(p: &UnitQuaternion<f64>, q: &UnitQuaternion<f64>) -> f64 {
    2.0 * (p.coords - q.coords).norm().min((p.coords + q.coords).norm())
}

/// The rows that count, with their weights.
fn rows(problem: &Problem) -> impl Iterator<Item = (f64, Vector, Vector)> {
    let rows =
        (0..problem.a.len()).map(|row| (problem.weight(row), problem.a[row], problem.b[row]));
    rows.filter(|row| row.0 > 0.0)
}

/// The weighted means, in the point models.
pub fn centres(problem: &Problem) -> [Vector; 2] {
    if problem.model == Model::Rotation {
        return [Vector::zeros(); 2];
    }
    if let Some((_, a, b)) = rows(problem).find(|row| row.0.is_infinite()) {
        return [a, b];
    }
    let total: f64 = rows(problem).map(|row| row.0).sum();
    rows(problem)
        .fold([Vector::zeros(); 2], |[p, q], (w, a, b)| [p + w / total * a, q + w / total * b])
}

/// The rssd that a fit leaves, by its definition.
pub fn residual(problem: &Problem, fit: &Alignment) -> f64 {
    let square = |(w, a, b): (f64, Vector, Vector)| {
        w * (a - fit.scale * (fit.rotation * b) - fit.translation).norm_squared()
    };
    rows(problem).map(square).sum::<f64>().sqrt()
}

impl Expected {
    /// The textbook solver. It is good to the bounds on short, well-posed problems.
    pub fn by_svd(problem: &Problem) -> Self {
        let [p, q] = centres(problem);
        let centred = || rows(problem).map(|(w, a, b)| (w, a - p, b - q));
        let profile: Matrix3<f64> = centred().map(|(w, a, b)| w * a * b.transpose()).sum();
        let svd = profile.svd(true, true);
        let (u, v_t) = (svd.u.unwrap(), svd.v_t.unwrap());
        let rough = u
            * Matrix3::from_diagonal(&Vector::new(1.0, 1.0, (u * v_t).determinant().signum()))
            * v_t;
        // The SVD alone misses 1e-13 on some of these problems. At the optimum `B Cᵀ` is symmetric.
        let rough = UnitQuaternion::new_normalize(*UnitQuaternion::from(
            Rotation3::from_matrix_unchecked(rough),
        ));
        let m = profile * rough.to_rotation_matrix().transpose();
        let skew = Vector::new(m.m32 - m.m23, m.m13 - m.m31, m.m21 - m.m12);
        let step = (Matrix3::identity() * m.trace() - m).try_inverse().unwrap() * skew;
        let rotation =
            UnitQuaternion::new_normalize(Quaternion::from_parts(1.0, step / 2.0)) * rough;
        let c = rotation.to_rotation_matrix().into_inner();
        let squares_b: f64 = centred().map(|(w, _, b)| w * b.norm_squared()).sum();
        let scale =
            if problem.model == Model::Similarity { profile.dot(&c) / squares_b } else { 1.0 };
        let m = scale * profile * c.transpose();
        let mean_weight = rows(problem).map(|row| row.0).sum::<f64>() / problem.a.len() as f64;
        Self {
            rotation: Some(rotation),
            translation: p - scale * c * q,
            scale,
            rssd: centred()
                .map(|(w, a, b)| w * (a - scale * c * b).norm_squared())
                .sum::<f64>()
                .sqrt(),
            size: size(problem, scale),
            sensitivity: (Matrix3::identity() * m.trace() - m)
                .try_inverse()
                .map(|inverse| mean_weight * inverse),
            unique: Some(true),
        }
    }

    /// The exact tier, which the case file checks against an independent oracle.
    pub fn by_sums(problem: &Problem) -> Self {
        Self::like(
            problem,
            &problem.sums(0..problem.a.len()).unwrap().solve(problem.family()).unwrap(),
        )
    }

    /// The exact tier in one call, which also takes an infinite weight. The fast tiers decline
    /// weights this small, and a power of four changes no digit.
    pub fn by_exact_tier(problem: &Problem) -> Self {
        let root = 2_f64.powi(-200);
        let weights = (0..problem.a.len()).map(|row| problem.weight(row) * root * root).collect();
        let mut fit = Problem { weights: Some(weights), ..problem.clone() }.solve().unwrap();
        fit.rssd /= root;
        Self::like(problem, &fit)
    }

    pub fn like(problem: &Problem, fit: &Alignment) -> Self {
        Self {
            rotation: Some(fit.rotation),
            translation: fit.translation,
            scale: fit.scale,
            rssd: fit.rssd,
            size: size(problem, fit.scale),
            sensitivity: fit.sensitivity,
            unique: Some(fit.unique),
        }
    }

    /// The errors of the rotation, translation, scale, rssd and sensitivity, each over its bound.
    pub fn errors(&self, problem: &Problem, fit: &Alignment) -> [f64; 5] {
        let share = |error: f64, bound: f64| if error == 0.0 { 0.0 } else { error / bound };
        let reach = rows(problem)
            .map(|(_, a, b)| a.norm() + self.scale.abs() * b.norm())
            .fold(0.0, f64::max);
        let [rotation, translation] = match &self.rotation {
            Some(rotation) => [
                angle(rotation, &fit.rotation) / 1e-13,
                share((fit.translation - self.translation).norm(), 1e-13 * reach),
            ],
            None if problem.weights.iter().flatten().any(|w| w.is_infinite()) => [0.0; 2],
            None => [share((residual(problem, fit) - self.rssd).abs(), 1e-12 * self.size), 0.0],
        };
        let sensitivity = match (self.sensitivity, fit.sensitivity) {
            (Some(right), Some(got)) => {
                ((got - right) / right.amax()).norm() / (1e-9 * (right / right.amax()).norm())
            }
            (Some(_), None) if fit.unique => f64::INFINITY,
            (None, Some(_)) => f64::INFINITY,
            _ => 0.0,
        };
        let rssd = share((fit.rssd - self.rssd).abs(), 1e-10 * self.rssd + 1e-14 * self.size);
        [
            rotation,
            translation,
            share((fit.scale - self.scale).abs(), 1e-13 * self.scale.abs()),
            rssd,
            sensitivity,
        ]
    }

    #[track_caller]
    pub fn check(&self, problem: &Problem, fit: &Alignment, context: impl std::fmt::Debug) {
        let errors = self.errors(problem, fit);
        let unit = (0.0..=1.0).contains(&fit.rotation.w)
            && (fit.rotation.coords.norm() - 1.0).abs() <= 1e-15;
        let verdict = self.unique.is_none_or(|unique| unique == fit.unique);
        assert!(
            errors.iter().all(|&e| e <= 1.0) && unit && verdict,
            "{context:?}: {errors:?}\n{fit:?}\n{self:?}"
        );
    }
}

fn size(problem: &Problem, scale: f64) -> f64 {
    let [p, q] = centres(problem);
    rows(problem)
        .filter(|row| row.0.is_finite())
        .map(|(w, a, b)| w * ((a - p).norm_squared() + (scale * (b - q)).norm_squared()))
        .sum::<f64>()
        .sqrt()
}
