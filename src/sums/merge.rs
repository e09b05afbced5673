//! Chan's update, which merges sums or moves their centre, with three numbers in each register.

use fearless_simd::{f64x2, f64x4};

use super::spread::ZERO_EXPONENT;
use super::{Centre, ExactSums, Spread};
use crate::lanes::{
    Dd, Isa, Lane, Td, Vector, dot, each, exponent, power_of_two, times_power_of_two,
};

/// Up to three numbers side by side.
type Three<S> = Td<f64x4<S>>;

/// Adds the rows of `other`. The mean moves from that of the heavier, so that a far, light
/// outlier cancels nothing.
pub fn merge<S: Isa>(isa: S, sums: &mut ExactSums, other: &ExactSums, other_is_heavier: bool) {
    isa.apart(
        #[inline(always)]
        || {
            isa.align_frame();
            let (heavy, light) = if other_is_heavier { (other, &*sums) } else { (&*sums, other) };
            let (k, light_k) = (exponent(heavy.weight.hi()), exponent(light.weight.hi()));
            let heavy_weight = near_one(isa, heavy.weight, k);
            let ratio = near_one(isa, light.weight, light_k)
                / (heavy_weight + near_one(isa, light.weight, k));
            let apart = difference(isa, &light.centre, &heavy.centre);
            let between = Registers::of_pair(ratio * heavy_weight, light_k, apart);
            let mut spread = Registers::load(isa, &heavy.spread);
            // A single row has no spread of its own.
            if light.spread.exponents != [ZERO_EXPONENT; 2] {
                spread = spread.plus(&Registers::load(isa, &light.spread));
            }
            let centre = each!(side < 2 => {
                let pull = times_power_of_two(ratio * apart[side], light_k - k);
                store(load(isa, heavy.centre[side]) + pull.into())
            });
            let weight = heavy.weight + light.weight;
            *sums = ExactSums { weight, centre, spread: spread.plus(&between).store() };
        },
    )
}

/// The spread about another centre.
pub fn about<S: Isa>(isa: S, sums: &ExactSums, centre: &Centre) -> Spread {
    isa.apart(
        #[inline(always)]
        || {
            let k = exponent(sums.weight.hi());
            let apart = difference(isa, &sums.centre, centre);
            let between = Registers::of_pair(near_one(isa, sums.weight, k), k, apart);
            Registers::load(isa, &sums.spread).plus(&between).store()
        },
    )
}

/// `weight / 2^k` in every lane.
#[inline(always)]
fn near_one<S: Isa>(isa: S, weight: Td, k: i32) -> Dd<f64x4<S>> {
    let Dd { hi, lo } = times_power_of_two(weight.rounded(), -k);
    Dd { hi: f64x4::all(isa, hi), lo: f64x4::all(isa, lo) }
}

#[cfg_attr(not(compact), inline(always))]
fn difference<S: Isa>(isa: S, to: &Centre, from: &Centre) -> [Dd<f64x4<S>>; 2] {
    each!(side < 2 => (load(isa, to[side]) + -load(isa, from[side])).rounded())
}

#[inline(always)]
fn load<S: Isa>(isa: S, [x, y, z]: [Td; 3]) -> Three<S> {
    Td(each!(part < 3 => f64x4::load(isa, &[x.0[part], y.0[part], z.0[part], 0.0])))
}

#[inline(always)]
fn store<S: Isa>(three: Three<S>) -> [Td; 3] {
    each!(lane < 3 => Td(each!(part < 3 => three.0[part][lane])))
}

/// A [`Spread`] in registers.
struct Registers<S: Isa> {
    profile: [Three<S>; 3],
    squares: Td<f64x2<S>>,
    exponents: [i32; 2],
}

impl<S: Isa> Registers<S> {
    #[inline(always)]
    fn load(isa: S, spread: &Spread) -> Self {
        let [a, b] = spread.squares;
        Self {
            profile: each!(i < 3 => load(isa, spread.profile[i])),
            squares: Td(each!(part < 3 => f64x2::load(isa, &[a.0[part], b.0[part]]))),
            exponents: spread.exponents,
        }
    }

    #[inline(always)]
    fn store(&self) -> Spread {
        Spread {
            profile: each!(i < 3 => store(self.profile[i])),
            squares: each!(side < 2 => Td(each!(part < 3 => self.squares.0[part][side]))),
            exponents: self.exponents,
        }
    }

    /// One pair of vectors with a weight of `weight 2^shift`.
    #[cfg_attr(not(compact), inline(always))]
    fn of_pair(weight: Dd<f64x4<S>>, shift: i32, pair: [Dd<f64x4<S>>; 2]) -> Self {
        let isa = weight.hi.simd;
        let half = shift.div_euclid(2);
        let weight = weight.times_power(power_of_two(shift - 2 * half));
        let sizes = each!(side < 2 => {
            let lengths = Lane::abs(pair[side].hi);
            lengths[0].larger(lengths[1]).larger(lengths[2])
        });
        let [a, b] =
            each!(side < 2 => pair[side].times_power(power_of_two(-exponent(sizes[side]))));
        // Lane 0 has a component of `a`, and lane 1 the same one of `b`.
        let both = each!(i < 3 => Dd {
            hi: f64x2::load(isa, &[a.hi[i], b.hi[i]]),
            lo: f64x2::load(isa, &[a.lo[i], b.lo[i]]),
        });
        let narrow = Dd { hi: f64x2::all(isa, weight.hi[0]), lo: f64x2::all(isa, weight.lo[0]) };
        // The weight comes last, since it is the last to be known.
        Self {
            profile: each!(i < 3 => {
                (Dd { hi: a.hi.splat(a.hi[i]), lo: a.lo.splat(a.lo[i]) }.loose_product(b) * weight).into()
            }),
            squares: (dot(both, both) * narrow).into(),
            exponents: each!(side < 2 => {
                if sizes[side] > 0.0 { half + exponent(sizes[side]) } else { ZERO_EXPONENT }
            }),
        }
    }

    #[cfg_attr(not(compact), inline(always))]
    fn plus(&self, other: &Self) -> Self {
        let exponents = each!(side < 2 => self.exponents[side].max(other.exponents[side]));
        let (p, q) = (self.with_exponents(exponents), other.with_exponents(exponents));
        Self {
            profile: each!(i < 3 => p.profile[i] + q.profile[i]),
            squares: p.squares + q.squares,
            exponents,
        }
    }

    #[inline(always)]
    fn with_exponents(&self, exponents: [i32; 2]) -> Self {
        let isa = self.squares.hi().simd;
        let [i, j] = each!(side < 2 => self.exponents[side] - exponents[side]);
        let power = f64x4::all(isa, power_of_two(i + j));
        Self {
            profile: each!(i < 3 => self.profile[i].scaled(power)),
            squares: self
                .squares
                .scaled(f64x2::load(isa, &[power_of_two(2 * i), power_of_two(2 * j)])),
            exponents,
        }
    }
}
