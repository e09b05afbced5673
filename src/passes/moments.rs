//! The first pass: the profile matrix `B = Σ w a bᵀ`, the sums of squares and the means.

use super::{Pass, Rows, add_outer, from_diagonals};
use crate::lanes::{Lane, Mat3, Vec3, Vector, dot, each, scaled, select_each};
use crate::views::{Cycle, Row};

/// Centring afterwards cancels digits. Where the squares about the origin of the pass exceed those
/// about the mean by more than this, the pass is repeated from the mean.
const MOST_CANCELLATION: f64 = 4.0;
/// An origin that is far out gives a mean that is off by `u` times as much, so twice is enough.
const REPEATS: usize = 2;

// Where each total stands. The rotation model has no means, and stops before them.
const SQUARES: usize = 9;
const WEIGHT: usize = 11;
const MEANS: usize = 12;
const ALL: usize = 18;

/// What the first pass finds. Pairs of values are for `a` and for `b`.
#[derive(Clone, Copy)]
pub struct Moments<L> {
    /// Whether they are for a point model.
    pub centred: bool,
    /// About the means, in the point models.
    pub profile: Mat3<L>,
    /// `Σ w |v|²`, likewise.
    pub squares: [L; 2],
    /// The same about `origin`: the size of the terms, which rounding errors go by.
    pub raw_squares: [L; 2],
    /// `Σ w`; NaN if a weight is negative.
    pub weight: L,
    /// A mean is `origin + offset`, which keeps its digits far from zero.
    pub origin: [Vec3<L>; 2],
    pub offset: [Vec3<L>; 2],
}

/// The part of the totals that depends on `b` and the weights alone.
#[derive(Clone, Copy)]
pub struct Reference {
    origin: Vec3<f64>,
    sum: Vec3<f64>,
    raw_squares: f64,
}

/// `CENTRED` is for the point models. Without `OWN_B`, the totals of a [`Reference`] are left out.
struct First<const CENTRED: bool, const OWN_B: bool>;

impl<const CENTRED: bool, const OWN_B: bool, const P: usize, const N: usize> Pass<P, N>
    for First<CENTRED, OWN_B>
{
    const SCALARS: usize = SQUARES;

    #[inline(always)]
    fn add<L: Lane>(origin: &[L; P], totals: &mut [L; N], row: Row<L>, cycle: impl Cycle<L>) {
        let row = if CENTRED { row.relative_to(origin) } else { row }.counted();
        let weighed = [row.weigh(row.a), row.weigh(row.b)];
        let [next, last] = cycle(row.b);
        add_outer(totals, weighed[0], &[row.b, next, last]);
        for side in 0..if OWN_B { 2 } else { 1 } {
            totals[SQUARES + side] =
                totals[SQUARES + side] + dot(weighed[side], [row.a, row.b][side]);
            for i in 0..if CENTRED { 3 } else { 0 } {
                totals[MEANS + 3 * side + i] = totals[MEANS + 3 * side + i] + weighed[side][i];
            }
        }
        if let Some(weight) = row.weight {
            totals[WEIGHT] = totals[WEIGHT] + weight.nan_if_negative();
        }
    }
}

impl<L: Vector> Moments<L> {
    #[inline(always)]
    pub fn of(rows: &impl Rows<L>, centred: bool) -> Self {
        let all = L::every(rows.isa());
        if !centred {
            return Self::uncentred(rows, &rows.sum::<First<false, true>, 0, MEANS>(&[], all));
        }
        Self::settled(rows, sampled_origin(rows), None)
    }

    /// As [`of`](Self::of), where `b` and the weights are those of `reference` in every lane.
    #[inline(always)]
    pub fn against(rows: &impl Rows<L>, centred: bool, reference: &Reference) -> Self {
        let (all, zero) = (L::every(rows.isa()), L::all(rows.isa(), 0.0));
        if !centred {
            let mut totals = rows.sum::<First<false, false>, 0, MEANS>(&[], all);
            totals[SQUARES + 1] = zero.splat(reference.raw_squares);
            return Self::uncentred(rows, &totals);
        }
        let mut origin = sampled_origin(rows);
        origin[3..].copy_from_slice(&each!(i < 3 => zero.splat(reference.origin[i])));
        let mut totals = rows.sum::<First<true, false>, 6, ALL>(&origin, all);
        totals[SQUARES + 1] = zero.splat(reference.raw_squares);
        totals[MEANS + 3..].copy_from_slice(&each!(i < 3 => zero.splat(reference.sum[i])));
        Self::settled(rows, origin, Some(totals))
    }

    /// The `b` side of the first lane.
    #[inline(always)]
    pub fn reference(&self) -> Reference {
        Reference {
            origin: each!(i < 3 => self.origin[1][i].first()),
            sum: each!(i < 3 => (self.offset[1][i] * self.weight).first()),
            raw_squares: self.raw_squares[1].first(),
        }
    }

    /// The moments with `a` and `b` exchanged.
    #[inline(always)]
    pub fn swapped(&self) -> Self {
        Self {
            centred: self.centred,
            profile: each!(i, j < 3 => self.profile[j][i]),
            squares: each!(side < 2 => self.squares[1 - side]),
            raw_squares: each!(side < 2 => self.raw_squares[1 - side]),
            weight: self.weight,
            origin: each!(side < 2 => self.origin[1 - side]),
            offset: each!(side < 2 => self.offset[1 - side]),
        }
    }

    #[inline(always)]
    fn uncentred<const N: usize>(rows: &impl Rows<L>, totals: &[L; N]) -> Self {
        let zero = L::all(rows.isa(), 0.0);
        let squares = each!(side < 2 => totals[SQUARES + side]);
        Self {
            centred: false,
            profile: from_diagonals(totals),
            squares,
            raw_squares: squares,
            weight: if rows.is_weighted() {
                totals[WEIGHT]
            } else {
                zero.splat(rows.len() as isize as f64)
            },
            origin: [[zero; 3]; 2],
            offset: [[zero; 3]; 2],
        }
    }

    /// Centres the totals about `origin`, moving it to the mean where that cancels too much.
    #[inline(always)]
    fn settled(rows: &impl Rows<L>, mut origin: [L; 6], known: Option<[L; ALL]>) -> Self {
        let mut totals = match known {
            Some(totals) => totals,
            None => rows.sum::<First<true, true>, 6, ALL>(&origin, L::every(rows.isa())),
        };
        let mut moments = Self::centred(rows, &origin, &totals);
        for _ in 0..REPEATS {
            let cancels = each!(side < 2 => moments.squares[side].times(MOST_CANCELLATION).less(moments.raw_squares[side]));
            let needed = cancels[0] | cancels[1];
            if !L::any(needed) {
                break;
            }
            origin = select_each(
                needed,
                each!(k < 6 => origin[k] + moments.offset[k / 3][k % 3]),
                origin,
            );
            totals =
                select_each(needed, rows.sum::<First<true, true>, 6, ALL>(&origin, needed), totals);
            moments = Self::centred(rows, &origin, &totals);
        }
        moments
    }

    #[inline(always)]
    fn centred(rows: &impl Rows<L>, origin: &[L; 6], totals: &[L; ALL]) -> Self {
        let raw = Self::uncentred(rows, totals);
        let share = raw.weight.inverse();
        let sum = each!(side < 2 => each!(i < 3 => totals[MEANS + 3 * side + i]));
        let offset = each!(side < 2 => scaled(sum[side], share));
        Self {
            centred: true,
            profile: each!(i, j < 3 => sum[0][i].nmadd(offset[1][j], raw.profile[i][j])),
            squares: each!(side < 2 => raw.squares[side] - dot(sum[side], offset[side])),
            origin: each!(side < 2 => each!(i < 3 => origin[3 * side + i])),
            offset,
            ..raw
        }
    }
}

/// The weighted mean of four rows from all over the input, so that sorted input does no harm.
#[inline(always)]
fn sampled_origin<L: Vector>(rows: &impl Rows<L>) -> [L; 6] {
    let zero = L::all(rows.isa(), 0.0);
    let (mut sum, mut weight) = ([zero; 6], zero);
    for eighth in [1, 3, 5, 7] {
        let row = rows.row(rows.len() * eighth / 8).counted();
        let weighed = [row.weigh(row.a), row.weigh(row.b)];
        sum = each!(k < 6 => sum[k] + weighed[k / 3][k % 3]);
        weight = weight + row.weight.unwrap_or(zero);
    }
    let share = if rows.is_weighted() {
        L::select(weight.positive(), weight.inverse(), zero)
    } else {
        zero.splat(0.25)
    };
    each!(k < 6 => sum[k] * share)
}
