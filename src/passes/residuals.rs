//! The second pass, over the residuals `r = a - M b` of a trial map `M`, a rotation times a scale.
//!
//! Its terms are as small as the residuals, so nothing cancels as it does in `|a|² + |b|² - 2 λ`.

use super::{Moments, Pass, Rows, add_outer, by_diagonals, from_diagonals};
use crate::lanes::{Lane, Mat3, Vec3, Vector, dot, each, minus_product};
use crate::views::{Cycle, Row};

// The given numbers: the map, then in the point models an origin for each set, and what is left of
// the translation between those.
const MAP: usize = 9;
const ALL: usize = MAP + 9;

/// Totals with the weights of the fit.
pub struct Residuals<L> {
    /// `Σ w |r|²`.
    pub squares: L,
    /// `Σ w (M b) × r`, which is 0 at the best rotation.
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

/// The totals are `Σ w r bᵀ`, which gives the torque without cycling a second set, and the squares.
impl<const P: usize> Pass<P, 10> for Second {
    const SCALARS: usize = 9;

    #[inline(always)]
    fn add<L: Lane>(given: &[L; P], totals: &mut [L; 10], row: Row<L>, cycle: impl Cycle<L>) {
        let (row, b, residual) = residual(given, row, cycle);
        let weighed = row.weigh(residual);
        add_outer(totals, weighed, &b);
        totals[9] = totals[9] + dot(weighed, residual);
    }
}

impl Pass<ALL, 3> for Measure {
    const MEASURES: bool = true;
    const SCALARS: usize = 0;

    #[inline(always)]
    fn add<L: Lane>(given: &[L; ALL], totals: &mut [L; 3], row: Row<L>, cycle: impl Cycle<L>) {
        let (row, _, residual) = residual(given, row, cycle);
        let weight = row.weight.unwrap_or(given[0].splat(1.0)).nan_if_negative();
        let terms = [dot(row.weigh(residual), residual), dot(row.weigh(row.b), row.b), weight];
        *totals = each!(k < 3 => totals[k] + terms[k]);
    }
}

/// The centred row, its `b` with both cycles, and its residual.
#[inline(always)]
fn residual<L: Lane, const P: usize>(
    given: &[L; P],
    row: Row<L>,
    cycle: impl Cycle<L>,
) -> (Row<L>, Mat3<L>, Vec3<L>) {
    let mut row = row;
    if P == ALL {
        row = row.relative_to(&given[MAP..]);
        row.a = each!(i < 3 => row.a[i] - given[MAP + 6 + i]);
    }
    let row = row.counted();
    let [next, last] = cycle(row.b);
    let residual = each!(i < 3 => given[6 + i].nmadd(last[i], given[3 + i].nmadd(next[i], given[i].nmadd(row.b[i], row.a[i]))));
    (row, [row.b, next, last], residual)
}

#[inline(always)]
fn given<L: Lane, const P: usize>(map: &Mat3<L>, moments: &Moments<L>) -> [L; P] {
    let mut given = [map[0][0]; P];
    given[..MAP].copy_from_slice(by_diagonals(map).as_flattened());
    if P == ALL {
        // `b` is taken about its rounded mean. The digits which that drops are made up for in `a`.
        let Moments { origin, offset, .. } = moments;
        let mean = each!(i < 3 => origin[1][i] + offset[1][i]);
        let dropped = each!(i < 3 => (origin[1][i] - mean[i]) + offset[1][i]);
        given[MAP..].copy_from_slice(
            [origin[0], mean, minus_product(offset[0], map, dropped)].as_flattened(),
        );
    }
    given
}

impl<L: Vector> Residuals<L> {
    #[inline(always)]
    pub fn of(rows: &impl Rows<L>, moments: &Moments<L>, map: &Mat3<L>, needed: L::Mask) -> Self {
        let totals = if moments.centred {
            rows.sum::<Second, ALL, 10>(&given(map, moments), needed)
        } else {
            rows.sum::<Second, MAP, 10>(&given(map, moments), needed)
        };
        let outer = from_diagonals(&totals);
        let torque = each!(i < 3 => {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            dot(map[j], outer[k]) - dot(map[k], outer[j])
        });
        Self { squares: totals[9], torque }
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
