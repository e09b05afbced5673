//! The moments of the first pass, checked, brought into range, and with a bound on their errors.

use crate::lanes::{Matrix, ROUNDOFF, Vector, Xyz, cross, dot, each, minor, rarely};
use crate::passes::Moments;
use crate::solver::{Family, Model};

/// Roundings of a term outside the additions of its total: its weight, and a dot product.
const TERM_ROUNDINGS: usize = 4;
/// Those that centring adds: two subtractions of an origin, and four in the correction afterwards.
const CENTRING_ROUNDINGS: usize = 6;

pub struct Basis<T: Xyz> {
    /// Whether the scale is fitted.
    pub scales: bool,
    /// If mirrors are allowed, -1 where the profile is that of `-b`, and otherwise 1.
    pub hand: Option<T::Number>,
    /// As if all weights had been multiplied by `unit`, except for their total.
    pub moments: Moments<T>,
    pub unit: T::Number,
    pub per_unit: T::Number,
    /// `c u`: the error of a total, relative to the size of its terms.
    pub roundoff: T::Number,
    /// A bound on the norm of the error of the profile.
    pub profile_error: T::Number,
    /// `E = sqrt(Σ w |a|² Σ w |b|²)`, which `λ` cannot exceed.
    pub ceiling: T::Number,
}

/// Totals within 1e±90 have lost nothing to underflow, and no output can overflow.
#[inline(always)]
pub fn in_range<L: Vector, const N: usize>(totals: [L; N]) -> L::Mask {
    // Two comparisons for all, which saves an SSE2 batch a seventh. The least may drop a NaN; the sum cannot.
    let (mut least, mut sum) = (totals[0], totals[0]);
    for k in 1..N {
        (least, sum) = (totals[k].smaller(least), sum + totals[k]);
    }
    least.splat(1e-90).less(least) & sum.less(sum.splat(1e90))
}

#[inline(always)]
pub fn is_zero<L: Vector>(value: L) -> L::Mask {
    value.abs().at_most(value.splat(0.0))
}

impl<L: Vector, T: Xyz<Number = L>> Basis<T> {
    /// `depth` is that of the sums, as in [`Rows::depth`](crate::passes::Rows::depth).
    #[inline(always)]
    pub fn new(depth: usize, mut moments: Moments<T>, model: Model) -> Self {
        let product = moments.squares[0] * moments.squares[1];
        let mut ceiling = product.sqrt();
        let mut bulk =
            if moments.centred { (moments.bulk[0] * moments.bulk[1]).sqrt() } else { ceiling };
        let [mut unit, mut per_unit] = [ceiling.splat(1.0); 2];
        // The closed form takes the seventh power of `B`. A branch keeps the scaling off the usual path.
        let extreme = product.less(unit.splat(1e-40)) | unit.splat(1e40).less(product);
        if L::any(extreme) {
            rarely();
            per_unit = L::select(extreme, ceiling.leading_power(), unit);
            unit = per_unit.inverse();
            (ceiling, bulk) = (ceiling * unit, bulk * unit);
            moments.profile = moments.profile.scaled(unit);
            moments.squares = each!(side < 2 => moments.squares[side] * unit);
            moments.bulk = each!(side < 2 => moments.bulk[side] * unit);
        }
        let roundings =
            depth + TERM_ROUNDINGS + if moments.centred { CENTRING_ROUNDINGS } else { 0 };
        let roundoff = unit.splat(roundings as i32 as f64 * ROUNDOFF);
        Self {
            scales: moments.centred && model == Model::Similarity,
            hand: None,
            moments,
            unit,
            per_unit,
            roundoff,
            profile_error: bulk * roundoff,
            ceiling,
        }
    }

    /// Turns to `-b` where that fits better, which is where the determinant of the profile is negative:
    /// of its part across the axis, if there is one. Returns the lanes in which that sign is sure,
    /// and too far from 0 for the two fits to count as alike.
    #[inline(always)]
    pub fn choose_hand(&mut self, family: Family) -> L::Mask {
        let (b, ceiling) = (self.moments.profile.rows(), self.ceiling);
        // The last singular value is at least the determinant over `E` for each of the others.
        let (determinant, others) = match family.axis.map(|axis| axis.plane()) {
            Some([i, j]) => (minor(b[i][i], b[j][j], b[i][j], b[j][i]), ceiling),
            None => (dot(b[0], cross(b[1], b[2])), ceiling * ceiling),
        };
        let hand = ceiling.splat(1.0).with_sign_of(determinant);
        (self.hand, self.moments.profile) = (Some(hand), self.moments.profile.scaled(hand));
        let doubt = ceiling.madd(ceiling.splat(128.0 * ROUNDOFF), self.profile_error.times(2.0));
        (doubt * others).less(determinant.abs())
    }

    /// From a map of the set that was fitted to one of `b` as it was given.
    #[inline(always)]
    pub fn for_given_rows(&self, map: &Matrix<T>) -> Matrix<T> {
        match self.hand {
            Some(hand) => map.scaled(hand),
            None => *map,
        }
    }

    /// `a + scale² b`, for a pair of sums of squares.
    #[inline(always)]
    pub fn both(&self, [a, b]: [L; 2], scale: L) -> L {
        if self.scales { (scale * scale).madd(b, a) } else { a + b }
    }

    /// The error of a residual, relative to the length of its pair: `ρ u` in `docs/method.md`.
    #[inline(always)]
    pub fn residual_rounding(&self) -> f64 {
        let products = if L::FUSED { 2.5 } else { 4.3 };
        ROUNDOFF * (products + if self.moments.centred { 3.0 } else { 0.0 })
    }
}
