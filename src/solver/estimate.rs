//! A rotation and its residual with bounds on their errors, from the closed form or a Newton step.
//! `docs/method.md` derives the bounds.

use crate::lanes::{ROUNDOFF, Vector, dot, each, product, scaled, select_each};
use crate::passes::{Measured, Moments, Residuals, Rows};
use crate::rotation::closed_form::Root;
use crate::rotation::hessian;
use crate::rotation::quaternion::{self, Quat, vector_times};

/// The error of a residual vector, in units of `u` times the length of its pair.
const RESIDUAL_ROUNDING: f64 = 3.0;

/// Totals within 1e±90 have lost nothing to underflow, and no output can overflow.
#[inline(always)]
pub fn in_range<L: Vector, const N: usize>(totals: [L; N]) -> L::Mask {
    // Two comparisons for all, which saves an SSE2 batch a seventh. The least may drop a NaN; the sum cannot.
    let (mut least, mut sum) = (totals[0], totals[0]);
    for k in 1..N {
        (least, sum) = (L::select(totals[k].less(least), totals[k], least), sum + totals[k]);
    }
    least.splat(1e-90).less(least) & sum.less(sum.splat(1e90))
}

/// The moments of the first pass, and what both tiers derive from them.
pub struct Basis<L> {
    /// Whether the scale is fitted.
    pub scales: bool,
    /// As if all weights had been multiplied by `unit`, except for their total.
    pub moments: Moments<L>,
    pub unit: L,
    pub per_unit: L,
    /// `u` times the growth of rounding errors in a total.
    pub roundoff: f64,
    /// `sqrt(Σ w |a|² Σ w |b|²)` about the origin of the pass: the size of the terms of `B`.
    pub raw_size: L,
    /// The same about the means, which `λ` cannot exceed.
    pub ceiling: L,
}

#[derive(Clone, Copy)]
pub struct Estimate<L> {
    /// Of no particular length.
    pub quat: Quat<L>,
    pub scale: L,
    /// The square of the rssd.
    pub squares: L,
    /// The square of the error in radians. It bounds the relative error of the scale as well.
    /// Bounds are kept squared, since roots would cost a short problem a tenth of its time.
    pub angle_variance: L,
    /// The error of `squares`, and the square of a further error of its root.
    pub squares_error: L,
    pub rssd_variance: L,
    /// The square of the size that the bound on the rssd refers to, or less.
    pub size: L,
    /// The total of the weights that `squares` was taken with.
    pub weight: L,
}

impl<L: Vector> Estimate<L> {
    #[inline(always)]
    pub fn closed_form(basis: &Basis<L>, root: &Root<L>, quat: Quat<L>) -> Self {
        let Moments { squares: [a, b], raw_squares, weight, .. } = basis.moments;
        let scale = if basis.scales { root.value / b } else { a.splat(1.0) };
        let raw_size = (scale * scale).madd(raw_squares[1], raw_squares[0]);
        let angle_error = basis.raw_size.madd(a.splat(basis.roundoff), root.error) * root.softness;
        Self {
            quat,
            scale,
            squares: scale.madd(scale.madd(b, root.value.times(-2.0)), a),
            angle_variance: angle_error * angle_error,
            squares_error: raw_size.madd(a.splat(basis.roundoff), scale * root.error).times(2.0),
            rssd_variance: a.splat(0.0),
            size: (scale * scale).madd(b, a),
            weight,
        }
    }

    /// One Newton step from the residuals of this estimate. Its errors are NaN where it fails.
    #[inline(always)]
    pub fn polished(&self, basis: &Basis<L>, rows: &impl Rows<L>, needed: L::Mask) -> Self {
        let Basis { ref moments, unit, roundoff, raw_size, ceiling, .. } = *basis;
        let [a, b] = moments.squares;
        // The best rotation is the same for any scale of `b`. This one leaves the smallest residuals
        // whatever the units of the two sets, and so the smallest rounding errors.
        let balance = ceiling / b;
        let rotation = quaternion::matrix(self.quat);
        let map = each!(i < 3 => scaled(rotation[i], balance));
        let residuals = Residuals::of(rows, moments, &map, needed);
        let (inverse, definite) = hessian::inverse(&moments.profile, &rotation);
        let softness =
            L::select(definite, inverse[0][0] + inverse[1][1] + inverse[2][2], a.splat(f64::NAN));

        let half = (unit / balance).times(0.5);
        let half_gradient = scaled(residuals.torque, half);
        let half_step = product(&inverse, half_gradient);
        let turn = vector_times(half_step, self.quat);
        // The deficit is `sqrt(Σ w |a|² Σ w |b|²) - λ`, and the step takes `gain` off it.
        let (before, gain) = (residuals.squares * half, dot(half_gradient, half_step).times(2.0));
        let deficit = (before - gain).larger(a.splat(0.0));

        // The step is off by this share of itself: from its own size, and from rounding in `H`.
        let slip = raw_size.madd(a.splat(roundoff), gain.times(0.5)) * softness;
        let from_rows = (RESIDUAL_ROUNDING * ROUNDOFF).powi(2);
        let rounding = raw_size
            * softness
            * (before * softness).madd(a.splat(2.0 * roundoff * roundoff), a.splat(from_rows));
        let angle_variance = (slip * slip).madd(dot(half_step, half_step).times(8.0), rounding);
        let deficit_error = before.madd(a.splat(roundoff), gain * slip);

        let (scale, squares, sensitivity) = if basis.scales {
            let per_b = b.inverse();
            ((ceiling - deficit) * per_b, deficit * (ceiling + ceiling - deficit) * per_b, balance)
        } else {
            let excess = balance - a.splat(1.0);
            (a.splat(1.0), (excess * excess).madd(b, deficit + deficit), a.splat(1.0))
        };
        let size = (scale * scale).madd(b, a);
        let raw = (scale * scale).madd(moments.raw_squares[1], moments.raw_squares[0]);
        Self {
            quat: each!(k < 4 => self.quat[k] + turn[k]),
            scale,
            squares,
            angle_variance,
            squares_error: (sensitivity * deficit_error).times(2.0),
            rssd_variance: raw.times((roundoff + RESIDUAL_ROUNDING * ROUNDOFF).powi(2)),
            size,
            weight: moments.weight,
        }
    }

    /// This estimate with the residual that the measure weights give.
    #[inline(always)]
    pub fn measured(&self, basis: &Basis<L>, rows: &impl Rows<L>, needed: L::Mask) -> Self {
        let Basis { ref moments, unit, roundoff, .. } = *basis;
        let rotation = quaternion::matrix(self.quat);
        let measured =
            Measured::of(rows, moments, &each!(i < 3 => scaled(rotation[i], self.scale)), needed);
        let (squares, weight) = (measured.squares * unit, measured.weight);
        let size = measured.b_squares * unit * self.scale * self.scale;
        // This residual is not the one that was minimised, so an error of the fit shows in first order.
        let mut rssd_error = size.sqrt()
            * (self.angle_variance.sqrt() + size.splat(roundoff + RESIDUAL_ROUNDING * ROUNDOFF));
        if moments.centred {
            let raw =
                (self.scale * self.scale).madd(moments.raw_squares[1], moments.raw_squares[0]);
            rssd_error =
                (raw * (weight / moments.weight)).sqrt().madd(size.splat(roundoff), rssd_error);
        }
        let valid = in_range([measured.b_squares, weight]);
        let squares_error = L::select(valid, squares.times(roundoff), size.splat(f64::NAN));
        Self {
            squares,
            squares_error,
            rssd_variance: rssd_error * rssd_error,
            size,
            weight,
            ..*self
        }
    }

    /// `mask` is true somewhere.
    #[inline(always)]
    pub fn select<R: Rows<L>>(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        if R::ALONE {
            return *yes;
        }
        macro_rules! fields {
            ($($field:ident)*) => {
                Self { quat: select_each(mask, yes.quat, no.quat), $($field: L::select(mask, yes.$field, no.$field)),* }
            };
        }
        fields!(scale squares angle_variance squares_error rssd_variance size weight)
    }
}
