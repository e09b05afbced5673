//! From an accepted estimate to the outputs that are wanted.

use super::basis::Basis;
use super::estimate::Estimate;
use super::form::Form;
use crate::lanes::{Matrix, Vector, Xyz, each};
use crate::rotation::quaternion::{self, Quat};
use crate::solver::{Fit, Frame, Request};

/// Where the results go: a whole vector, or its first lane.
pub trait FromLanes<L>: Copy {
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

#[inline(always)]
pub fn rmsd<L: Vector, T: Xyz<Number = L>>(basis: &Basis<T>, estimate: &Estimate<L>) -> L {
    (estimate.squares * (basis.per_unit / estimate.weight)).sqrt()
}

#[inline(always)]
fn write_residual<L: Vector, T: Xyz<Number = L>, O: FromLanes<L>>(
    basis: &Basis<T>,
    estimate: &Estimate<L>,
    request: &Request,
    fit: &mut Fit<O>,
) {
    fit.scale = O::from_lanes(match basis.hand {
        Some(hand) => hand * estimate.scale,
        None => estimate.scale,
    });
    if request.rssd {
        fit.rssd = O::from_lanes((estimate.squares * basis.per_unit).sqrt());
    }
    if request.rmsd {
        fit.rmsd = O::from_lanes(rmsd(basis, estimate));
    }
}

/// The rotation, from a quaternion of any length, and the translation and the frame of the rotation model.
#[inline(always)]
pub fn write_rotation<L: Vector, T: Xyz<Number = L>, O: FromLanes<L>>(
    quat: Quat<L>,
    request: &Request,
    fit: &mut Fit<O>,
) {
    if request.quat {
        let quat = quaternion::normalised(quat);
        fit.quat = each!(k < 4 => O::from_lanes(quat[k]));
    }
    if request.matrix {
        fit.matrix = entries(&quaternion::matrix::<L, T>(quat));
    }
    let zero = O::from_lanes(quat[0].splat(0.0));
    fit.translation = [zero; 3];
    if request.frame {
        fit.frame = Frame::filled(zero);
    }
}

#[inline(always)]
pub fn write<L: Vector, T: Xyz<Number = L>, O: FromLanes<L>>(
    basis: &Basis<T>,
    form: &impl Form<T>,
    estimate: &Estimate<L>,
    request: &Request,
    n: usize,
    fit: &mut Fit<O>,
) {
    let Basis { ref moments, unit, .. } = *basis;
    write_rotation::<L, T, O>(estimate.quat, request, fit);
    write_residual(basis, estimate, request, fit);
    if request.translation && moments.centred {
        let [a, b] = each!(side < 2 => moments.origin[side] + moments.offset[side]);
        let rotation = basis.for_given_rows(&quaternion::matrix::<L, T>(estimate.quat));
        let translation = rotation.residual(a, &b.scaled(estimate.scale).cycles()).parts();
        fit.translation = each!(i < 3 => O::from_lanes(translation[i]));
    }
    if request.frame {
        fit.frame.size = O::from_lanes((estimate.size * basis.per_unit).sqrt());
    }
    if request.frame && moments.centred {
        for side in 0..2 {
            let centre = moments.origin[side] + moments.offset[side];
            let (rest, centre) =
                ((moments.origin[side] - centre + moments.offset[side]).parts(), centre.parts());
            fit.frame.centre[side] = each!(i < 3 => O::from_lanes(centre[i]));
            fit.frame.rest[side] = each!(i < 3 => O::from_lanes(rest[i]));
        }
        fit.frame.mean_variance = O::from_lanes(moments.weight.inverse());
        if basis.scales {
            fit.frame.scale_variance = O::from_lanes(unit / moments.squares[1]);
        }
    }
    if request.uncertainty {
        let factor = if basis.scales { unit / estimate.scale } else { unit };
        let covariance = form.inverse_curvature(estimate.value).scaled(factor);
        let mean_weight = moments.weight / unit.splat(n as isize as f64);
        fit.covariance = entries(&covariance);
        fit.sensitivity = entries(&covariance.scaled(mean_weight));
    }
}

#[inline(always)]
fn entries<L: Vector, T: Xyz<Number = L>, O: FromLanes<L>>(matrix: &Matrix<T>) -> [[O; 3]; 3] {
    let rows = matrix.rows();
    each!(i, j < 3 => O::from_lanes(rows[i][j]))
}
