//! The two tiers in plain double precision. A result leaves here only with error bounds that keep
//! the contract; bad input shows as a NaN or an infinity in them, and is declined like a hard problem.

pub mod axial;
mod basis;
mod estimate;
mod form;
mod outputs;

use basis::{Basis, in_range, is_zero};
use estimate::{Estimate, MATRIX_ERROR, Noise};
use form::{Form, Free, Optimum};
pub use outputs::FromLanes;

use super::{Family, Fit, Request};
use crate::lanes::{Vector, Xyz};
use crate::passes::{Moments, Rows};
use crate::rotation::closed_form::MOST_DOUBT;
use crate::rotation::quaternion;

/// The bound of the contract on the rotation and the scale, less a tenth for rounding the outputs.
const ANGLE: f64 = 0.9e-13;
/// Those on the rssd, relative to itself and to the size, and on the sensitivity.
const RSSD_RELATIVE: f64 = 1e-10;
const RSSD_FLOOR: f64 = 1e-14;
const SENSITIVITY: f64 = 1e-9;

/// Among all rotations. Fills `fit`, and returns the lanes in which it is right. No lane depends on another.
#[inline(always)]
pub fn solve<L: Vector, R: Rows<L>, O: FromLanes<L>>(
    rows: &R,
    moments: Moments<R::Xyz>,
    request: &Request,
    fit: &mut Fit<O>,
) -> L::Mask {
    let mut valid = has_totals(&moments) & is_zero(moments.skipped);
    if !L::any(valid) {
        return valid;
    }
    let mut basis = Basis::new(rows.depth(), moments, request.family.model);
    if request.family.mirrors {
        valid = valid & basis.choose_hand(request.family);
    }
    settle(rows, &basis, &Free::new(&basis, true), valid, request, fit)
}

/// The rmsd by the closed form alone, for moments whose rows are not at hand, and the lanes in which
/// it is right. `depth` is that of their sums. The family has no axis.
#[inline(always)]
pub fn residual_of_moments<L: Vector, T: Xyz<Number = L>>(
    moments: Moments<T>,
    depth: usize,
    family: Family,
) -> (L, L::Mask) {
    let (mut basis, mut valid) = (Basis::new(depth, moments, family.model), has_totals(&moments));
    if family.mirrors {
        valid = valid & basis.choose_hand(family);
    }
    let optimum = Free::new(&basis, false).optimum();
    let estimate = Estimate::closed_form::<_, Free<T>>(&basis, &optimum, [optimum.value; 4]);
    let is_right = valid & optimum.found & is_sure(&estimate, &optimum) & has_squares(&estimate);
    (outputs::rmsd(&basis, &estimate), is_right)
}

/// Whether the root is known well enough to be the largest.
#[inline(always)]
fn is_sure<L: Vector>(estimate: &Estimate<L>, optimum: &Optimum<L>) -> L::Mask {
    (estimate.value_error * optimum.softness).less(optimum.value.splat(MOST_DOUBT))
}

/// Whether the closed form's own residual keeps its bound.
#[inline(always)]
fn has_squares<L: Vector>(estimate: &Estimate<L>) -> L::Mask {
    estimate.squares_error.less(estimate.squares.times(1.9 * RSSD_RELATIVE))
}

#[inline(always)]
fn has_totals<L: Vector, T: Xyz<Number = L>>(moments: &Moments<T>) -> L::Mask {
    in_range([moments.squares[0], moments.squares[1], moments.weight])
}

/// Takes the closed form where that keeps the bounds, and passes over the rows again where not.
#[inline(always)]
fn settle<L: Vector, R: Rows<L>, F: Form<R::Xyz>, O: FromLanes<L>>(
    rows: &R,
    basis: &Basis<R::Xyz>,
    form: &F,
    valid: L::Mask,
    request: &Request,
    fit: &mut Fit<O>,
) -> L::Mask {
    let optimum = form.optimum();
    let mut open = valid & optimum.found;
    if !L::any(open) {
        return open;
    }
    let (measures, residual) = (rows.has_measure_weights(), request.rssd || request.rmsd);
    let moves = request.needs_motion();
    // The quaternion ends the longest chain of operations, so it starts before the estimates.
    let quat = if moves { form.quat() } else { [optimum.value; 4] };
    let mut estimate = Estimate::closed_form::<_, F>(basis, &optimum, quat);
    let sure = is_sure(&estimate, &optimum);

    // The lanes that lack nothing but, perhaps, the residual.
    let mut fitted = open & if moves { keeps_motion(&estimate) } else { sure };
    let mut done = if measures { open & !open } else { fitted };
    if residual {
        done = done & has_squares(&estimate);
    }
    (open, fitted) = (open & !done, fitted & !done);

    if L::any(fitted) {
        let rotation = form.matrix();
        let summed = if measures {
            estimate.measured(basis, (optimum.distortion, &rotation), rows, fitted)
        } else {
            estimate.with_summed_residual(basis, (&optimum, &rotation), rows, fitted)
        };
        estimate = Estimate::select(fitted, &summed, &estimate);
        let good = fitted & keeps_rssd(&estimate);
        (done, open) = (done | good, open & !good);
    }

    if L::any(open) {
        if !moves {
            estimate.quat = form.quat();
        }
        let noise = Noise::new::<_, F>(basis, optimum.softness);
        open = open & sure & estimate.best_polish(basis, &noise).at_most(basis.unit.splat(ANGLE));
        if L::any(open) {
            let inverse = form.inverse_curvature(optimum.value);
            let mut polished = estimate.polished(basis, (&noise, &inverse), rows, open);
            let mut good = open & keeps_motion(&polished);
            if measures && L::any(good) {
                let rotation = quaternion::matrix(polished.quat);
                polished = polished.measured(
                    basis,
                    (basis.unit.splat(MATRIX_ERROR), &rotation),
                    rows,
                    good,
                );
            }
            if measures || residual {
                good = good & keeps_rssd(&polished);
            }
            if request.uncertainty {
                let error = basis.profile_error.madd(basis.unit.splat(3.0), polished.value_error);
                let error = error.madd(optimum.softness, optimum.curvature_error);
                good = good & error.less(basis.unit.splat(SENSITIVITY));
            }
            (estimate, done) = (Estimate::select(open, &polished, &estimate), done | good);
        }
    }
    outputs::write(basis, form, &estimate, request, rows.len(), fit);
    done
}

/// The two errors move a vector in perpendicular directions, so this bounds the translation too.
#[inline(always)]
fn keeps_motion<L: Vector>(estimate: &Estimate<L>) -> L::Mask {
    let Estimate { angle_error: angle, scale_error: scale, .. } = *estimate;
    scale.madd(scale, angle * angle).at_most(angle.splat(ANGLE * ANGLE))
}

#[inline(always)]
fn keeps_rssd<L: Vector>(estimate: &Estimate<L>) -> L::Mask {
    let Estimate { squares, squares_error, rssd_variance, size, .. } = *estimate;
    // The square of the bound, or less.
    let room = squares
        .madd(size.splat(RSSD_RELATIVE * RSSD_RELATIVE), size.times(RSSD_FLOOR * RSSD_FLOOR));
    // `(x + y)² ≤ 1.25 x² + 5 y²`, and an error `e` of the squares is `y² ≤ e² / max(squares, e)`.
    let rest = rssd_variance.nmadd(size.splat(1.25), room);
    (squares_error * squares_error).times(5.0).less(rest * squares.larger(squares_error))
}
