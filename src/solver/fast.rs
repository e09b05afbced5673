//! The two tiers in plain double precision. A result leaves here only with error bounds that keep
//! the contract; bad input shows as a NaN or an infinity in them, and is declined like a hard problem.

use super::estimate::{Basis, Estimate, in_range};
use super::{Fit, Model, Request};
use crate::lanes::{ROUNDOFF, Vector, each, minus_product, scaled};
use crate::passes::{Moments, Rows, summation_error};
use crate::rotation::closed_form::{Search, eigenvector, largest_root};
use crate::rotation::{hessian, quaternion};

/// The bounds of the contract: on the rotation, and on the rssd relative to itself and to the size.
const ANGLE: f64 = 1e-13;
const RSSD_RELATIVE: f64 = 1e-10;
const RSSD_FLOOR: f64 = 1e-14;

/// Fourteen steps reach a gap of 1e-5, below which a Newton step cannot keep the bound anyway.
const SEARCH: Search = Search { roundoff: ROUNDOFF, last_step: 2e-5, most_steps: 14, alone: false };
/// Beyond this size of `B` times the softness, rounding in the residuals alone exceeds [`ANGLE`].
const WORST_CONDITION: f64 = 9e4;
/// The steps converge cubically, from an error of at most 1e-2.
const MOST_POLISHES: usize = 3;

/// Where the results go: a whole vector, or its first lane.
pub trait FromLanes<L> {
    fn from_lanes(lanes: L) -> Self;
}

impl<L: Vector> FromLanes<L> for L {
    #[inline(always)]
    fn from_lanes(lanes: L) -> Self {
        lanes
    }
}

impl<L: Vector> FromLanes<L> for f64 {
    #[inline(always)]
    fn from_lanes(lanes: L) -> Self {
        lanes.first()
    }
}

/// Fills `fit`, and returns the lanes in which it is right. No lane depends on another.
#[inline(always)]
pub fn solve<L: Vector, R: Rows<L>, T: FromLanes<L>>(
    rows: &R,
    moments: Moments<L>,
    request: &Request,
    fit: &mut Fit<T>,
) -> L::Mask {
    let valid = in_range([moments.squares[0], moments.squares[1], moments.weight]);
    let basis = basis(moments, request.model, rows.len());
    let (profile, size) = (&basis.moments.profile, basis.ceiling);

    let root = largest_root(profile, size, &Search { alone: R::ALONE, ..SEARCH });
    let mut open =
        valid & root.found & (basis.raw_size * root.softness).less(size.splat(WORST_CONDITION));
    let mut estimate = Estimate::closed_form(&basis, &root, eigenvector(profile, root.value));
    let (measures, residual) = (rows.has_measure_weights(), request.rssd || request.rmsd);
    let mut done = if measures { size.less(size) } else { open & keeps_angle(&estimate) };
    if residual {
        done = done & estimate.squares_error.less(estimate.squares.times(2.0 * RSSD_RELATIVE));
    }
    open = open & !done;
    // Tested outside the loop, or its invariant roots and divisions would be hoisted into every call.
    if L::any(open) {
        for round in usize::from(!measures)..=MOST_POLISHES {
            if round > 0 {
                estimate =
                    Estimate::select::<R>(open, &estimate.polished(&basis, rows, open), &estimate);
            }
            let mut good = open & keeps_angle(&estimate);
            if measures && L::any(good) {
                estimate =
                    Estimate::select::<R>(good, &estimate.measured(&basis, rows, good), &estimate);
            }
            if measures || residual {
                good = good & keeps_rssd(&estimate);
            }
            (done, open) = (done | good, open & !good);
            if !L::any(open) {
                break;
            }
        }
    }
    write(&basis, &estimate, request, rows.len(), fit);
    done
}

#[inline(always)]
fn basis<L: Vector>(mut moments: Moments<L>, model: Model, n: usize) -> Basis<L> {
    let product = moments.squares[0] * moments.squares[1];
    let mut size = product.sqrt();
    let mut raw_size = if moments.centred {
        (moments.raw_squares[0] * moments.raw_squares[1]).sqrt()
    } else {
        size
    };
    let [mut unit, mut per_unit] = [size.splat(1.0); 2];
    // The closed form takes the seventh power of `B`. A branch keeps the scaling off the usual path.
    let extreme = product.less(size.splat(1e-40)) | size.splat(1e40).less(product);
    if L::any(extreme) {
        per_unit = L::select(extreme, size.leading_power(), unit);
        unit = per_unit.inverse();
        (size, raw_size) = (size * unit, raw_size * unit);
        moments.profile = each!(i < 3 => scaled(moments.profile[i], unit));
        moments.squares = each!(side < 2 => moments.squares[side] * unit);
        moments.raw_squares = each!(side < 2 => moments.raw_squares[side] * unit);
    }
    let scales = moments.centred && model == Model::Similarity;
    Basis {
        scales,
        moments,
        unit,
        per_unit,
        roundoff: ROUNDOFF * summation_error(n),
        raw_size,
        ceiling: size,
    }
}

#[inline(always)]
fn keeps_angle<L: Vector>(estimate: &Estimate<L>) -> L::Mask {
    estimate.angle_variance.at_most(estimate.scale.splat(ANGLE * ANGLE))
}

#[inline(always)]
fn keeps_rssd<L: Vector>(estimate: &Estimate<L>) -> L::Mask {
    let Estimate { squares, squares_error, rssd_variance, size, .. } = *estimate;
    // The square of the bound, or less. One error may take 0.7 of the bound and the other 0.3.
    let room = squares
        .madd(size.splat(RSSD_RELATIVE * RSSD_RELATIVE), size.times(RSSD_FLOOR * RSSD_FLOOR));
    let rest = room.times(0.09);
    rssd_variance.less(room.times(0.49))
        & (squares_error * squares_error).less(rest * squares.larger(rest))
}

#[inline(always)]
fn write<L: Vector, T: FromLanes<L>>(
    basis: &Basis<L>,
    estimate: &Estimate<L>,
    request: &Request,
    n: usize,
    fit: &mut Fit<T>,
) {
    let Basis { ref moments, unit, per_unit, .. } = *basis;
    fit.scale = T::from_lanes(estimate.scale);
    if request.quat {
        let quat = quaternion::normalised(estimate.quat);
        fit.quat = each!(k < 4 => T::from_lanes(quat[k]));
    }
    if request.rssd {
        fit.rssd = T::from_lanes((estimate.squares * per_unit).sqrt());
    }
    if request.rmsd {
        fit.rmsd = T::from_lanes((estimate.squares * (per_unit / estimate.weight)).sqrt());
    }
    if request.translation {
        fit.translation = each!(_i < 3 => T::from_lanes(unit.splat(0.0)));
    }
    let translates = request.translation && moments.centred;
    if !(translates || request.matrix || request.uncertainty) {
        return;
    }
    let rotation = quaternion::matrix(estimate.quat);
    if request.matrix {
        fit.matrix = each!(i, j < 3 => T::from_lanes(rotation[i][j]));
    }
    if translates {
        let [a, b] =
            each!(side < 2 => each!(i < 3 => moments.origin[side][i] + moments.offset[side][i]));
        let translation = minus_product(a, &rotation, scaled(b, estimate.scale));
        fit.translation = each!(i < 3 => T::from_lanes(translation[i]));
    }
    if request.uncertainty {
        let (inverse, _) = hessian::inverse(&moments.profile, &rotation);
        let factor = unit / estimate.scale;
        let covariance = each!(i < 3 => scaled(inverse[i], factor));
        let mean_weight = moments.weight / unit.splat(n as isize as f64);
        fit.covariance = each!(i, j < 3 => T::from_lanes(covariance[i][j]));
        fit.sensitivity = each!(i, j < 3 => T::from_lanes(covariance[i][j] * mean_weight));
    }
}
