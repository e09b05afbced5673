//! The second pass, over the residuals `r = a - M b` of a trial map `M`, a rotation times a scale.
//!
//! Its terms are as small as the residuals, so nothing cancels as it does in `|a|² + |b|² - 2 λ`.

use super::{Moments, Pass, Rows};
use crate::lanes::{Lane, Mat3, Vec3, Vector, cross, dot, each, minus_product};
use crate::views::Row;

// The given numbers: the map, then in the point models both origins and both offsets.
const MAP: usize = 9;
const ALL: usize = MAP + 12;

/// Totals with the weights of the fit.
pub struct Residuals<L> {
    /// `Σ w |r|²`.
    pub squares: L,
    /// `Σ w a × r`, which is 0 at the best rotation.
    pub torque: Vec3<L>,
}

/// Totals with the measure weights.
pub struct Measured<L> {
    /// `Σ w |r|²`.
    pub squares: L,
    /// `Σ w |b|²`, about the mean of the fit.
    pub b_squares: L,
    /// `Σ w`; NaN if a weight is negative.
    pub weight: L,
}

struct Second;
struct Measure;

impl<const P: usize> Pass<P, 4> for Second {
    #[inline(always)]
    fn add<L: Lane>(given: &[L; P], totals: &mut [L; 4], row: Row<L>) {
        let (row, residual) = residual(given, row);
        let weighed = row.weigh(residual);
        let torque = cross(row.a, weighed);
        *totals =
            each!(k < 4 => totals[k] + if k < 3 { torque[k % 3] } else { dot(weighed, residual) });
    }
}

impl Pass<ALL, 3> for Measure {
    const MEASURES: bool = true;

    #[inline(always)]
    fn add<L: Lane>(given: &[L; ALL], totals: &mut [L; 3], row: Row<L>) {
        let (row, residual) = residual(given, row);
        let weight = row.weight.unwrap_or(given[0].splat(1.0)).nan_if_negative();
        let terms = [dot(row.weigh(residual), residual), dot(row.weigh(row.b), row.b), weight];
        *totals = each!(k < 3 => totals[k] + terms[k]);
    }
}

/// The centred row and its residual.
#[inline(always)]
fn residual<L: Lane, const P: usize>(given: &[L; P], row: Row<L>) -> (Row<L>, Vec3<L>) {
    let row =
        if P == ALL { row.relative_to(&given[MAP..]).relative_to(&given[MAP + 6..]) } else { row }
            .counted();
    (row, minus_product(row.a, &each!(i, j < 3 => given[3 * i + j]), row.b))
}

#[inline(always)]
fn given<L: Lane, const P: usize>(map: &Mat3<L>, moments: &Moments<L>) -> [L; P] {
    let mut given = [map[0][0]; P];
    given[..MAP].copy_from_slice(map.as_flattened());
    if P == ALL {
        given[MAP..MAP + 6].copy_from_slice(moments.origin.as_flattened());
        given[MAP + 6..].copy_from_slice(moments.offset.as_flattened());
    }
    given
}

impl<L: Vector> Residuals<L> {
    #[inline(always)]
    pub fn of(rows: &impl Rows<L>, moments: &Moments<L>, map: &Mat3<L>, needed: L::Mask) -> Self {
        let [x, y, z, squares] = if moments.centred {
            rows.sum::<Second, ALL, 4>(&given(map, moments), needed)
        } else {
            rows.sum::<Second, MAP, 4>(&given(map, moments), needed)
        };
        Self { squares, torque: [x, y, z] }
    }
}

impl<L: Vector> Measured<L> {
    #[inline(always)]
    pub fn of(rows: &impl Rows<L>, moments: &Moments<L>, map: &Mat3<L>, needed: L::Mask) -> Self {
        let [squares, b_squares, weight] =
            rows.sum::<Measure, ALL, 3>(&given(map, moments), needed);
        Self { squares, b_squares, weight }
    }
}
