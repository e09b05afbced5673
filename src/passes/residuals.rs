//! The later passes, over the residuals `r = a - M b` of a trial map `M`, a rotation times a scale.
//!
//! Their terms are as small as the residuals, so nothing cancels as it does in `|a|² + |b|² - 2 λ`.

use super::{Moments, Pass, Rows, Totals, Weighing};
use crate::lanes::{Matrix, Triple, Vector, Xyz, each};
use crate::views::Row;

// The given vectors: the map, then in the point models an origin for each set, and what is left of
// the translation between those.
const MAP: usize = 3;
const ALL: usize = MAP + 3;

/// The size of the residuals.
pub struct Squares<L> {
    /// `Σ w |r|²`.
    pub residual: L,
    /// `Σ w |b|²`, about the mean of the fit.
    pub b: L,
    /// As in [`Totals`].
    pub weight: L,
    pub skipped: L,
}

/// What a Newton step needs.
pub struct Residuals<T: Xyz> {
    /// `Σ w |r|²`. In the point models it is taken about the mean of `r`, which removes the rounding
    /// errors of the two means.
    pub squares: T::Number,
    /// `Σ w r bᵀ`, which gives the torque without cycling a second set.
    pub outer: Matrix<T>,
}

struct SquaresPass;
struct ResidualsPass;

impl<const P: usize> Pass<P, 0, 2> for SquaresPass {
    #[inline(always)]
    fn add<T: Triple>(given: &[T; P], totals: &mut Totals<T, T::Register, 0, 2>, row: Row<T>) {
        let (b, residual) = residual(given, &row);
        let terms = [residual, b[0]];
        totals.numbers = each!(k < 2 => row.weigh(terms[k]).add_dot(terms[k], totals.numbers[k]));
    }
}

/// In the point models, `Σ w r` follows the three diagonals.
impl<const P: usize, const V: usize> Pass<P, V, 1> for ResidualsPass {
    #[inline(always)]
    fn add<T: Triple>(given: &[T; P], totals: &mut Totals<T, T::Register, V, 1>, row: Row<T>) {
        let Totals { vectors, numbers: [squares], .. } = totals;
        let (b, residual) = residual(given, &row);
        let weighed = row.weigh(residual);
        let outer = Matrix(each!(d < 3 => vectors[d])).plus_outer(weighed, &b);
        vectors[..3].copy_from_slice(&outer.0);
        *squares = weighed.add_dot(residual, *squares);
        if P == ALL {
            vectors[3] = vectors[3] + weighed;
        }
    }
}

/// The centred `b` with its cycles, and the residual.
#[inline(always)]
fn residual<T: Triple, const P: usize>(given: &[T; P], row: &Row<T>) -> ([T; 3], T) {
    let (a, b) = match given[MAP..] {
        [origin, mean, shift] => (row.a - origin - shift, (row.b - mean).cycles()),
        _ => (row.a, row.b.cycles()),
    };
    (b, Matrix(each!(d < 3 => given[d])).residual(a, &b))
}

#[inline(always)]
fn centred<T: Xyz>(map: &Matrix<T>, moments: &Moments<T>) -> [T; ALL] {
    // `b` is taken about its rounded mean. The digits which that drops are made up for in `a`.
    let Moments { origin, offset, .. } = *moments;
    let mean = origin[1] + offset[1];
    let dropped = (origin[1] - mean) + offset[1];
    [map.0[0], map.0[1], map.0[2], origin[0], mean, map.residual(offset[0], &dropped.cycles())]
}

impl<L: Vector> Squares<L> {
    #[inline(always)]
    pub fn of<R: Rows<L>>(
        rows: &R,
        weighing: Weighing,
        moments: &Moments<R::Xyz>,
        map: &Matrix<R::Xyz>,
        needed: L::Mask,
    ) -> Self {
        let Totals { numbers: [residual, b], weight, skipped, .. } = if moments.centred {
            rows.sum::<SquaresPass, ALL, 0, 2>(weighing, &centred(map, moments), needed)
        } else {
            rows.sum::<SquaresPass, MAP, 0, 2>(weighing, &map.0, needed)
        };
        Self { residual, b, weight, skipped }
    }
}

impl<L: Vector, T: Xyz<Number = L>> Residuals<T> {
    #[inline(always)]
    pub fn of(
        rows: &impl Rows<L, Xyz = T>,
        moments: &Moments<T>,
        map: &Matrix<T>,
        needed: L::Mask,
    ) -> Self {
        if !moments.centred {
            let totals = rows.sum::<ResidualsPass, MAP, 3, 1>(Weighing::Fit, &map.0, needed);
            return Self { squares: totals.numbers[0], outer: Matrix(totals.vectors) };
        }
        let Totals { vectors: [outer @ .., sum], numbers: [squares], .. } =
            rows.sum::<ResidualsPass, ALL, 4, 1>(Weighing::Fit, &centred(map, moments), needed);
        Self {
            squares: sum.dot(sum).nmadd(moments.weight.inverse(), squares),
            outer: Matrix(outer),
        }
    }
}
