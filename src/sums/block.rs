//! The exact sums of one segment of rows, in SIMD double-double arithmetic.

use std::ops::Range;

use super::spread::ZERO_EXPONENT;
use super::{ExactSums, Origin, Spread};
use crate::lanes::{Dd, Isa, Lane, Td, Vec3, Vector, each, exponent, power_of_two, select_each};
use crate::views::{LARGEST, Pairs, Row};

/// Terms added before the low parts are folded back, which keeps their own rounding below `u²`.
const RUN: usize = 8;
/// Input that needs a larger factor than 2^900 is out of range, and the solver will find it so.
const LEAST_EXPONENT: i32 = -900;

// Where each total stands, after the nine of the profile.
const SQUARES: usize = 9;
const MEANS: usize = 11;
const WEIGHT: usize = 17;
const ALL: usize = 18;

/// `None` if a weight or a coordinate is not fit to be summed.
pub fn sum<S: Isa>(isa: S, pairs: &Pairs, rows: Range<usize>, origin: Origin) -> Option<ExactSums> {
    let block = Block { isa, pairs, rows, skip_infinite: matches!(origin, Origin::Fixed(_)) };
    // The mean is sought from the heaviest row: it may be nearer to that than rounding can tell.
    let anchor = match origin {
        Origin::Fixed(origin) => origin,
        Origin::Mean => block.heaviest(),
    };
    let survey = isa.apart(
        #[inline(always)]
        || block.survey(&anchor),
    )?;
    if survey.weight == 0.0 {
        return Some(ExactSums::default());
    }
    let from = match origin {
        Origin::Fixed(_) => anchor,
        Origin::Mean => {
            each!(side < 2 => each!(i < 3 => anchor[side][i] + survey.sum[side][i] / survey.weight))
        }
    };
    let exponents = survey.sizes.map(|size| exponent(size).max(LEAST_EXPONENT));
    let (totals, mass) = isa.apart(
        #[inline(always)]
        || block.totals(&from, exponents.map(|k| power_of_two(-k))),
    );

    let weight = totals[WEIGHT];
    let mut centre = from.map(|point| point.map(Td::from));
    let mut profile = each!(i, j < 3 => totals[3 * i + j]);
    let mut squares = each!(side < 2 => totals[SQUARES + side]);
    if let Origin::Mean = origin {
        let offset: [Dd; 6] = std::array::from_fn(|k| totals[MEANS + k] / weight);
        for k in 0..6 {
            centre[k / 3][k % 3] =
                centre[k / 3][k % 3] + offset[k].shifted(exponents[k / 3]).into();
            squares[k / 3] = totals[MEANS + k].nmadd(offset[k], squares[k / 3]);
        }
        for k in 0..9 {
            profile[k / 3][k % 3] = totals[MEANS + k / 3].nmadd(offset[3 + k % 3], totals[k]);
        }
    }
    let spread = Spread {
        profile: profile.map(|row| row.map(Td::from)),
        squares: squares.map(|x| x.larger(Dd::ZERO).into()),
        exponents: each!(side < 2 => if survey.differs[side] { exponents[side] } else { ZERO_EXPONENT }),
        mass: block.skip_infinite.then_some(mass),
    };
    Some(ExactSums { weight: weight.into(), centre, spread })
}

struct Block<'a, S> {
    isa: S,
    pairs: &'a Pairs<'a>,
    rows: Range<usize>,
    skip_infinite: bool,
}

/// A first look at the rows that count, relative to an anchor. Pairs are for `a` and for `b`.
struct Survey {
    weight: f64,
    sum: [Vec3<f64>; 2],
    /// About the largest `sqrt(w) |v|`.
    sizes: [f64; 2],
    /// Whether any vector is not the anchor, which a size that underflows cannot tell.
    differs: [bool; 2],
}

impl<S: Isa> Block<'_, S> {
    fn heaviest(&self) -> [Vec3<f64>; 2] {
        let weights = self.pairs.weights.map_or(&[][..], |weights| &weights[self.rows.clone()]);
        let heavier = |best: (usize, f64), (k, &weight): (usize, &f64)| {
            if weight > best.1 { (k, weight) } else { best }
        };
        let row = self.rows.start + weights.iter().enumerate().fold((0, 0.0), heavier).0;
        [self.pairs.a.row(row), self.pairs.b.row(row)]
    }

    /// The rows from `row` on, with those that do not count moved onto `origin`.
    #[inline(always)]
    fn load(&self, row: usize, origin: &[Vec3<S::Wide>; 2]) -> Row<S::Wide> {
        let left = self.rows.end - row;
        let loaded = if left >= S::Wide::LANES {
            self.pairs.chunk(self.isa, row, self.pairs.weights.is_some())
        } else if self.rows.end >= S::Wide::LANES {
            self.pairs.tail(self.isa, self.rows.end, left)
        } else {
            self.pairs.few(self.isa)
        };
        let Some(mut weight) = loaded.weight else { return loaded };
        if self.skip_infinite {
            weight =
                S::Wide::select(weight.splat(f64::MAX).less(weight), weight.splat(0.0), weight);
        }
        let counts = weight.positive();
        Row::new(
            select_each(counts, loaded.a, origin[0]),
            select_each(counts, loaded.b, origin[1]),
            Some(weight),
        )
    }

    #[inline(always)]
    fn survey(&self, anchor: &[Vec3<f64>; 2]) -> Option<Survey> {
        let zero = S::Wide::all(self.isa, 0.0);
        let largest = zero.splat(LARGEST);
        let anchor = each!(side < 2 => each!(i < 3 => zero.splat(anchor[side][i])));
        let (mut weight, mut sum, mut sizes, mut reach) =
            (zero, [[zero; 3]; 2], [zero; 2], [zero; 2]);
        let mut bad = zero.positive();
        for row in self.rows.clone().step_by(S::Wide::LANES) {
            let row = self.load(row, &anchor);
            let w = row.weight.unwrap_or(zero.splat(1.0));
            let root = if row.weight.is_some() { w.sqrt() } else { w };
            bad = bad | !(zero.at_most(w) & w.at_most(largest));
            weight = weight + w;
            for (side, v) in [row.a, row.b].into_iter().enumerate() {
                let fits = each!(i < 3 => v[i].abs().at_most(largest));
                bad = bad | (w.positive() & !(fits[0] & fits[1] & fits[2]));
                let v = each!(i < 3 => v[i] - anchor[side][i]);
                sum[side] = each!(i < 3 => w.madd(v[i], sum[side][i]));
                let length = v[0].abs() + v[1].abs() + v[2].abs();
                reach[side] = reach[side] + length;
                sizes[side] = sizes[side].larger(root * length);
            }
        }
        if S::Wide::any(bad) {
            return None;
        }
        Some(Survey {
            weight: weight.total(),
            sum: each!(side < 2 => each!(i < 3 => sum[side][i].total())),
            sizes: each!(side < 2 => sizes[side].total()),
            differs: each!(side < 2 => S::Wide::any(reach[side].positive())),
        })
    }

    /// The totals about `origin`, with each side multiplied by its power of two, and their mass.
    #[inline(always)]
    fn totals(&self, origin: &[Vec3<f64>; 2], powers: [f64; 2]) -> ([Dd; ALL], f64) {
        let zero = S::Wide::all(self.isa, 0.0);
        let origin = each!(side < 2 => each!(i < 3 => zero.splat(origin[side][i])));
        let powers = each!(side < 2 => zero.splat(powers[side]));
        let (mut totals, mut mass) = ([Dd::new(zero); ALL], zero);
        for start in self.rows.clone().step_by(RUN * S::Wide::LANES) {
            let mut run = [Dd::new(zero); ALL];
            for row in (start..self.rows.end).step_by(S::Wide::LANES).take(RUN) {
                let row = self.load(row, &origin);
                let v = each!(side < 2 => each!(i < 3 => {
                    Dd::sum([row.a, row.b][side][i], -origin[side][i]).scaled(powers[side])
                }));
                let weight = Dd::new(row.weight.unwrap_or(zero.splat(1.0)));
                let weighed = match row.weight {
                    Some(_) => each!(side < 2 => each!(i < 3 => v[side][i].loose_product(weight))),
                    None => v,
                };
                for i in 0..3 {
                    for j in 0..3 {
                        run[3 * i + j] = run[3 * i + j].plus_product(weighed[0][i], v[1][j]);
                    }
                    for side in 0..2 {
                        run[SQUARES + side] =
                            run[SQUARES + side].plus_product(weighed[side][i], v[side][i]);
                        run[MEANS + 3 * side + i] =
                            run[MEANS + 3 * side + i].loose_sum(weighed[side][i]);
                    }
                }
                run[WEIGHT] = run[WEIGHT].loose_sum(weight);
                let lengths = each!(side < 2 => {
                    let v = [weighed[0], v[1]][side];
                    v[0].hi.abs().larger(v[1].hi.abs()).larger(v[2].hi.abs())
                });
                mass = lengths[0].madd(lengths[1], mass);
            }
            for k in 0..ALL {
                totals[k] = totals[k] + run[k];
            }
        }
        let mut sums = [Dd::ZERO; ALL];
        for k in 0..ALL {
            sums[k] = totals[k].total();
        }
        (sums, mass.total())
    }
}
