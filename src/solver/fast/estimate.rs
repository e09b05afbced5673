//! A fit and its residual with bounds on their errors, from the closed form or a further pass.
//! Each bound is a worst case to first order in `u`, and `docs/method.md` derives it.

use core::f64::consts::SQRT_2;

use super::basis::{Basis, in_range, is_zero};
use super::form::{Form, Optimum};
use crate::lanes::{Matrix, ROUNDOFF, Vector, Xyz, each, select_each};
use crate::passes::{Residuals, Rows, Squares, Weighing};
use crate::rotation::closed_form::SQRT_3;
use crate::rotation::quaternion::{self, MATRIX_ROUNDING, Quat, vector_times};

/// The error of the matrix of a quaternion.
pub const MATRIX_ERROR: f64 = MATRIX_ROUNDING * ROUNDOFF;

#[derive(Clone, Copy)]
pub struct Estimate<L> {
    /// Of no particular length.
    pub quat: Quat<L>,
    /// In radians.
    pub angle_error: L,
    /// `λ = Σ w aᵀ C b`.
    pub value: L,
    pub value_error: L,
    pub scale: L,
    /// Relative to the scale.
    pub scale_error: L,
    /// The square of the rssd.
    pub squares: L,
    /// The error of `squares`, and the square of a further error of its root. That one is kept
    /// squared, since roots would cost a short problem a tenth of its time.
    pub squares_error: L,
    pub rssd_variance: L,
    /// The square of the size that the bound on the rssd refers to, or less.
    pub size: L,
    /// The total of the weights that `squares` was taken with.
    pub weight: L,
}

impl<L: Vector> Estimate<L> {
    #[inline(always)]
    pub fn closed_form<T: Xyz<Number = L>, F: Form<T>>(
        basis: &Basis<T>,
        optimum: &Optimum<L>,
        quat: Quat<L>,
    ) -> Self {
        let Basis { ref moments, roundoff, profile_error, .. } = *basis;
        let Optimum { value, softness, .. } = *optimum;
        let value_error = profile_error.madd(value.splat(SQRT_3), optimum.value_error);
        let (scale, scale_error) = fitted_scale(basis, value, value_error);
        let turn = profile_error.madd(softness, roundoff.times(-F::STIFF_PART));
        let size = basis.both(moments.squares, scale);
        Self {
            quat,
            angle_error: turn.madd(value.splat(SQRT_2), optimum.angle_error),
            value,
            value_error,
            scale,
            scale_error,
            squares: scale.times(-2.0).madd(value, size),
            squares_error: basis
                .both(moments.bulk, scale)
                .madd(roundoff + value.splat(4.0 * ROUNDOFF), scale.times(2.0) * value_error),
            rssd_variance: value.splat(0.0),
            size,
            weight: moments.weight,
        }
    }

    /// This estimate of the closed form, with the residual summed over the rows.
    #[inline(always)]
    pub fn with_summed_residual<T: Xyz<Number = L>>(
        &self,
        basis: &Basis<T>,
        (optimum, rotation): (&Optimum<L>, &Matrix<T>),
        rows: &impl Rows<L, Xyz = T>,
        needed: L::Mask,
    ) -> Self {
        let Basis { ref moments, unit, roundoff, profile_error, .. } = *basis;
        let map = if basis.scales { rotation.scaled(self.scale) } else { *rotation };
        let map = basis.for_given_rows(&map);
        let squares = Squares::of(rows, Weighing::Fit, moments, &map, needed).residual * unit;
        // The residual is at its minimum, so errors of the fit itself show only in second order.
        let turned =
            (profile_error * profile_error).madd(optimum.softness.times(2.0), optimum.shortfall);
        let mut excess = turned * self.scale;
        if moments.centred {
            let shifted = (roundoff * roundoff).times(2.0) * basis.both(moments.bulk, self.scale);
            excess = (self.scale_error * self.scale_error).madd(self.size, excess + shifted);
        }
        let share = optimum.distortion + unit.splat(basis.residual_rounding() + 2.0 * ROUNDOFF);
        let longer = moments.bulk[0].larger(self.scale * self.scale * moments.bulk[1]);
        Self {
            squares,
            squares_error: squares.madd(roundoff, excess),
            rssd_variance: share * share * longer,
            ..*self
        }
    }

    /// This estimate with the residual that the measure weights give. `distortion` bounds the error
    /// of `rotation`, beside that of the fit.
    #[inline(always)]
    pub fn measured<T: Xyz<Number = L>>(
        &self,
        basis: &Basis<T>,
        (distortion, rotation): (L, &Matrix<T>),
        rows: &impl Rows<L, Xyz = T>,
        needed: L::Mask,
    ) -> Self {
        let Basis { ref moments, unit, roundoff, .. } = *basis;
        let sums = Squares::of(
            rows,
            Weighing::Measure,
            moments,
            &basis.for_given_rows(&rotation.scaled(self.scale)),
            needed,
        );
        let (squares, weight) = (sums.residual * unit, sums.weight);
        let size = sums.b * unit * self.scale * self.scale;
        // This residual is not the one that was minimised, so an error of the fit shows in first order.
        let share = self.angle_error + self.scale_error + distortion;
        let mut rssd_error =
            size.sqrt() * (share + size.splat(basis.residual_rounding() + 2.0 * ROUNDOFF));
        if moments.centred {
            let bulk = basis.both(moments.bulk, self.scale).times(2.0);
            rssd_error = (bulk * (weight / moments.weight)).sqrt().madd(roundoff, rssd_error);
        }
        let valid = in_range([sums.b, weight]) & is_zero(sums.skipped);
        Self {
            squares,
            squares_error: L::select(valid, squares * roundoff, size.splat(f64::NAN)),
            rssd_variance: rssd_error * rssd_error,
            size,
            weight,
            ..*self
        }
    }

    /// The least error in the angle that [`polished`](Self::polished) can claim after the closed form.
    #[inline(always)]
    pub fn best_polish<T: Xyz<Number = L>>(&self, basis: &Basis<T>, noise: &Noise<L>) -> L {
        let deficit = basis.ceiling - self.value - self.value_error.times(2.0);
        noise.angle(deficit.larger(deficit.splat(0.0)))
    }

    /// One Newton step from the residuals of the closed form.
    #[inline(always)]
    pub fn polished<T: Xyz<Number = L>>(
        &self,
        basis: &Basis<T>,
        (noise, inverse_curvature): (&Noise<L>, &Matrix<T>),
        rows: &impl Rows<L, Xyz = T>,
        needed: L::Mask,
    ) -> Self {
        let Basis { ref moments, unit, roundoff, .. } = *basis;
        let (Noise { balance, bulk, softness, .. }, b) = (*noise, moments.squares[1]);
        let rotation = basis.for_given_rows(&quaternion::matrix::<L, T>(self.quat));
        let residuals = Residuals::of(rows, moments, &rotation.scaled(balance), needed);
        let turned = residuals.outer.times_transposed(&rotation);
        let half_gradient = turned.skew().scaled(unit.times(0.5));
        let half_step = inverse_curvature.apply(half_gradient);
        let turn = vector_times(half_step.parts(), self.quat);

        // The step adds `gain` to `λ`, which exceeds `balance Σ w |b|²` by `lead`.
        let (before, gain) = (residuals.squares * unit, half_gradient.dot(half_step).times(2.0));
        let lead = turned.trace().madd(unit, gain);
        let value = balance.madd(b, lead);
        let deficit = before.abs() * noise.per_balance.times(0.5);
        // The step is off by this share of itself, from errors in `H` and from its own size.
        let slip = self.angle_error.times(4.0) * deficit.madd(softness, unit.splat(1.0));
        let step_error = slip * half_step.dot(half_step).sqrt().times(2.0);
        let value_error = (balance * moments.bulk[1] + noise.lever(deficit).times(2.0))
            .madd(roundoff, (bulk * noise.per_balance).madd(noise.rounding, gain * slip));

        let (scale, scale_error) = fitted_scale(basis, value, value_error);
        let change = if basis.scales { lead / b } else { scale - balance };
        let squares =
            change.madd(change.madd(b, lead.times(-2.0)), (balance + balance).nmadd(gain, before));
        let terms = (change * change).madd(moments.bulk[1], before.abs());
        Self {
            quat: each!(k < 4 => self.quat[k] + turn[k]),
            angle_error: noise.angle(deficit) + step_error,
            value,
            value_error,
            scale,
            scale_error,
            squares: squares.larger(unit.splat(0.0)),
            squares_error: terms.madd(roundoff.times(6.0), scale.times(2.0) * gain * slip),
            rssd_variance: bulk * noise.rounding * noise.rounding,
            size: basis.both(moments.squares, scale),
            weight: moments.weight,
        }
    }

    /// `mask` is true somewhere.
    #[inline(always)]
    pub fn select(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        if L::LANES == 1 {
            return *yes;
        }
        macro_rules! fields {
            ($($field:ident)*) => {
                Self { quat: select_each(mask, yes.quat, no.quat), $($field: L::select(mask, yes.$field, no.$field)),* }
            };
        }
        fields!(angle_error value value_error scale scale_error squares squares_error rssd_variance size weight)
    }
}

/// The scale of the model, and its relative error.
#[inline(always)]
fn fitted_scale<L: Vector, T: Xyz<Number = L>>(basis: &Basis<T>, value: L, error: L) -> (L, L) {
    if !basis.scales {
        return (value.splat(1.0), value.splat(0.0));
    }
    let per_b = basis.moments.squares[1].inverse();
    (value * per_b, (basis.moments.bulk[1] * per_b).madd(basis.roundoff, error / value))
}

/// What rounding does to a Newton step, as far as that is known before its pass.
#[derive(Clone, Copy)]
pub struct Noise<L> {
    /// The best rotation is the same for any scale of `b`. This one leaves the smallest residuals
    /// whatever the units of the two sets, and so the smallest rounding errors.
    balance: L,
    per_balance: L,
    /// The larger of the two sets' bulk, at that scale.
    bulk: L,
    softness: L,
    /// The error of a residual, that of the matrix included, relative to the length of its pair.
    rounding: L,
    /// The error of the angle for a perfect fit, and its growth with the size of the torque's terms.
    floor: L,
    growth: L,
}

impl<L: Vector> Noise<L> {
    #[inline(always)]
    pub fn new<T: Xyz<Number = L>, F: Form<T>>(basis: &Basis<T>, softness: L) -> Self {
        let Basis { ref moments, ceiling, roundoff, .. } = *basis;
        let (balance, per_balance) = (ceiling / moments.squares[1], ceiling / moments.squares[0]);
        let bulk = moments.bulk[0].larger(balance * balance * moments.bulk[1]);
        let row = basis.residual_rounding() + F::TILT;
        // A row turns the weak axis only by its lever arm about that axis, hence the root.
        let floor =
            (bulk * per_balance * softness).sqrt().madd(bulk.splat(row), bulk.splat(MATRIX_ERROR));
        let growth = roundoff.madd(bulk.splat(SQRT_2), bulk.splat(row + MATRIX_ERROR)) * softness;
        let rounding = bulk.splat(row + MATRIX_ERROR);
        Self { balance, per_balance, bulk, softness, rounding, floor, growth }
    }

    /// The size of the terms of the torque, where `λ` falls short of `E` by `deficit`.
    #[inline(always)]
    fn lever(&self, deficit: L) -> L {
        (deficit * (self.bulk * self.per_balance).times(2.0)).sqrt()
    }

    #[inline(always)]
    fn angle(&self, deficit: L) -> L {
        self.lever(deficit).madd(self.growth, self.floor)
    }
}
