//! The two closed forms that the fast tiers start from: among all rotations, and about one axis.

use super::basis::Basis;
use crate::lanes::{Lane, Matrix, ROUNDOFF, Vector, Xyz};
use crate::rotation::axis::{Turns, turns};
use crate::rotation::closed_form::{ClosedForm, Root, Search};
use crate::rotation::quaternion::{self, MATRIX_ROUNDING, Quat};

/// What a closed form finds, with bounds on its own errors: they take the profile to be exact.
pub struct Optimum<L: Lane> {
    /// `λ = Σ w aᵀ C b`.
    pub value: L,
    pub value_error: L,
    /// The trace of `H⁻¹`.
    pub softness: L,
    /// Of [`Form::quat`], in radians.
    pub angle_error: L,
    /// The error of [`Form::matrix`] has a part that changes a residual by this share of `|b|`, and
    /// a turn that leaves `λ` short by half of `shortfall`.
    pub distortion: L,
    pub shortfall: L,
    /// The relative error of [`Form::inverse_curvature`] for an exact `value`.
    pub curvature_error: L,
    /// Where all of these mean anything.
    pub found: L::Mask,
}

pub trait Form<T: Xyz> {
    /// The softness times `E` exceeds the largest eigenvalue of `E H⁻¹` by at least this.
    const STIFF_PART: f64;
    /// The error that a Newton step cannot mend, in radians.
    const TILT: f64;

    fn optimum(&self) -> Optimum<T::Number>;
    /// Of no particular length.
    fn quat(&self) -> Quat<T::Number>;
    fn matrix(&self) -> Matrix<T>;
    /// `H⁻¹`, from a `λ` that may be better than that of the optimum.
    fn inverse_curvature(&self, value: T::Number) -> Matrix<T>;
}

/// Among all rotations.
pub struct Free<T: Xyz> {
    form: ClosedForm<T>,
    root: Root<T::Number>,
}

/// Beyond this condition, rounding in the residuals alone exceeds the bound on the rotation.
/// Fourteen steps reach it.
const SEARCH: Search =
    Search { roundoff: ROUNDOFF, last_step: 2e-5, most_steps: 14, worst_condition: 1e5 };

impl<L: Vector, T: Xyz<Number = L>> Free<T> {
    /// `turns` says whether the rotation may be asked for, or only the optimum.
    #[inline(always)]
    pub fn new(basis: &Basis<T>, turns: bool) -> Self {
        let form = ClosedForm::of(&basis.moments.profile);
        if turns {
            form.prepare_rotation();
        }
        Self { root: form.largest_root(basis.ceiling, &SEARCH), form }
    }
}

impl<L: Vector, T: Xyz<Number = L>> Form<T> for Free<T> {
    const STIFF_PART: f64 = 2.0;
    const TILT: f64 = 0.0;

    #[inline(always)]
    fn optimum(&self) -> Optimum<L> {
        let Root { value, error, softness, grain, found } = self.root;
        Optimum {
            value,
            value_error: error,
            softness,
            angle_error: self.root.angle_error(),
            distortion: self.root.distortion(),
            shortfall: value.splat(0.0),
            curvature_error: grain.times(15.0),
            found,
        }
    }

    #[inline(always)]
    fn quat(&self) -> Quat<L> {
        let (scaled, zeta) = self.form.rotation(self.root.value);
        quaternion::from_matrix(&scaled, zeta)
    }

    #[inline(always)]
    fn matrix(&self) -> Matrix<T> {
        let (scaled, zeta) = self.form.rotation(self.root.value);
        scaled.scaled(zeta.inverse())
    }

    #[inline(always)]
    fn inverse_curvature(&self, value: L) -> Matrix<T> {
        let (scaled, zeta) = self.form.inverse_curvature(value);
        scaled.scaled(zeta.inverse())
    }
}

/// Among the rotations that turn one direction onto another.
pub struct Axial<T: Xyz> {
    /// The direction in frame A.
    axis: T,
    turns: Turns<T::Number>,
    /// The error of the two numbers that the turn is read from.
    rounding: T::Number,
    scales: bool,
}

impl<L: Vector, T: Xyz<Number = L>> Axial<T> {
    /// `a` and `b` are unit vectors.
    #[inline(always)]
    pub fn new(basis: &Basis<T>, a: T, b: T) -> Self {
        let rounding = basis.ceiling.times(2.0 * Self::TILT + 40.0 * ROUNDOFF);
        Self { axis: a, turns: turns(&basis.moments.profile, a, b), rounding, scales: basis.scales }
    }
}

impl<L: Vector, T: Xyz<Number = L>> Form<T> for Axial<T> {
    const STIFF_PART: f64 = 0.0;
    const TILT: f64 = 40.0 * ROUNDOFF;

    #[inline(always)]
    fn optimum(&self) -> Optimum<L> {
        let Turns { axial, curvature, .. } = self.turns;
        let softness = curvature.inverse();
        let turn_error = self.rounding * softness;
        Optimum {
            value: axial + curvature,
            value_error: self.rounding,
            softness,
            angle_error: turn_error + axial.splat(Self::TILT),
            distortion: axial.splat(Self::TILT + MATRIX_ROUNDING * ROUNDOFF),
            shortfall: turn_error * self.rounding,
            curvature_error: turn_error,
            // With the axis upside down, the best scale may be 0.
            found: if self.scales { curvature.smaller(axial + curvature) } else { curvature }
                .positive(),
        }
    }

    #[inline(always)]
    fn quat(&self) -> Quat<L> {
        self.turns.best
    }

    #[inline(always)]
    fn matrix(&self) -> Matrix<T> {
        quaternion::matrix(self.turns.best)
    }

    #[inline(always)]
    fn inverse_curvature(&self, value: L) -> Matrix<T> {
        Matrix::outer(self.axis, self.axis).scaled((value - self.turns.axial).inverse())
    }
}
