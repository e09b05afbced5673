//! The two tiers in plain double precision. A result leaves here only with error bounds that keep
//! the contract; bad input shows as a NaN or an infinity in them, and is declined like a hard problem.

use super::estimate::{Basis, Estimate};
use super::{Fit, Model, Request};
use crate::lanes::{Lane, ROUNDOFF, Vector, each, minus_product, scaled};
use crate::passes::{Moments, Rows, summation_error};
use crate::rotation::closed_form::{Search, eigenvector, largest_root};
use crate::rotation::{hessian, quaternion};

/// The bounds of the contract: on the rotation, and on the rssd relative to itself and to the size.
const ANGLE: f64 = 1e-13;
const RSSD_RELATIVE: f64 = 1e-10;
const RSSD_FLOOR: f64 = 1e-14;

/// Fourteen steps reach a gap of 1e-5, below which a Newton step cannot keep the bound anyway.
const SEARCH: Search = Search { roundoff: ROUNDOFF, last_step: 2e-5, most_steps: 14 };
/// Beyond this size of `B` times the softness, rounding in the residuals alone exceeds [`ANGLE`].
const WORST_CONDITION: f64 = 9e4;
/// The steps converge cubically, from an error of at most 1e-2.
const MOST_POLISHES: usize = 3;

/// Totals within 1e±90 have lost nothing to underflow, and no output can overflow.
#[inline(always)]
pub fn in_range<L: Lane>(total: L) -> L::Mask {
    total.splat(1e-90).less(total) & total.less(total.splat(1e90))
}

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
pub fn solve<L: Vector, T: FromLanes<L>>(
    rows: &impl Rows<L>,
    moments: Moments<L>,
    request: &Request,
    fit: &mut Fit<T>,
) -> L::Mask {
    let valid =
        in_range(moments.squares[0]) & in_range(moments.squares[1]) & in_range(moments.weight);
    let basis = basis(moments, request.model, rows.len());
    let Moments { ref profile, squares: [a, b], .. } = basis.moments;

    let root = largest_root(profile, a * b, &SEARCH);
    let mut open =
        valid & root.found & (basis.raw_size * root.softness).less(a.splat(WORST_CONDITION));
    let mut estimate = Estimate::closed_form(&basis, &root, eigenvector(profile, root.value));
    let mut done = a.less(a);
    for polishes in 0..=MOST_POLISHES {
        let mut good = open & estimate.angle_error.at_most(a.splat(ANGLE));
        if rows.has_measure_weights() {
            if L::any(good) {
                estimate =
                    Estimate::select(good, &estimate.measured(&basis, rows, good), &estimate);
            }
            good = good & keeps_rssd(&estimate, false);
        } else if request.residual {
            good = good & keeps_rssd(&estimate, polishes == 0);
        }
        (done, open) = (done | good, open & !good);
        if !L::any(open) || polishes == MOST_POLISHES {
            break;
        }
        estimate = Estimate::select(open, &estimate.polished(&basis, rows, open), &estimate);
    }
    write(&basis, &estimate, request, rows.len(), fit);
    done
}

#[inline(always)]
fn basis<L: Vector>(mut moments: Moments<L>, model: Model, n: usize) -> Basis<L> {
    let product = moments.raw_squares[0] * moments.raw_squares[1];
    let (mut raw_size, mut unit) = (product.sqrt(), product.splat(1.0));
    // The closed form takes the seventh power of `B`. A branch keeps the scaling off the usual path.
    let extreme = product.less(product.splat(1e-40)) | product.splat(1e40).less(product);
    if L::any(extreme) {
        unit = L::select(extreme, raw_size.leading_power().inverse(), unit);
        raw_size = raw_size * unit;
        moments.profile = each!(i < 3 => scaled(moments.profile[i], unit));
        moments.squares = each!(side < 2 => moments.squares[side] * unit);
        moments.raw_squares = each!(side < 2 => moments.raw_squares[side] * unit);
    }
    Basis { model, moments, unit, roundoff: ROUNDOFF * summation_error(n), raw_size }
}

/// `closed_form` says that only the square of the rssd has an error, which spares two roots.
#[inline(always)]
fn keeps_rssd<L: Vector>(estimate: &Estimate<L>, closed_form: bool) -> L::Mask {
    let Estimate { squares, squares_error, rssd_error, size, .. } = *estimate;
    if closed_form {
        return squares_error.less(squares.times(2.0 * RSSD_RELATIVE));
    }
    let rssd = squares.sqrt();
    let room = rssd.madd(rssd.splat(RSSD_RELATIVE), size.sqrt().times(RSSD_FLOOR)) - rssd_error;
    room.positive() & squares_error.less(room * (rssd + rssd - room).larger(room))
}

#[inline(always)]
fn write<L: Vector, T: FromLanes<L>>(
    basis: &Basis<L>,
    estimate: &Estimate<L>,
    request: &Request,
    n: usize,
    fit: &mut Fit<T>,
) {
    let Basis { ref moments, unit, .. } = *basis;
    fit.scale = T::from_lanes(estimate.scale);
    if request.residual {
        let squares = estimate.squares / unit;
        fit.rssd = T::from_lanes(squares.sqrt());
        fit.rmsd = T::from_lanes((squares / estimate.weight).sqrt());
    }
    if request.rotation {
        let quat = quaternion::normalised(estimate.quat);
        fit.quat = each!(k < 4 => T::from_lanes(quat[k]));
        fit.translation = each!(_i < 3 => T::from_lanes(unit.splat(0.0)));
    }
    let translates = request.rotation && basis.model.is_centred();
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
