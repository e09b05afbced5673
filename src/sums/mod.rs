//! Sums that are exact to about 32 digits, and can be merged. They serve the hardest problems and
//! data that arrives in pieces alike.

mod block;
mod running;
mod spread;
mod stored;

pub use running::Running;
pub use spread::Spread;

use crate::host::threads::sum_segments;
use crate::lanes::{Dd, Td, Vec3, each, exponent, on_level};
use crate::views::Pairs;

/// A point in each frame.
pub type Centre = [Vec3<Td>; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ExactSums {
    pub weight: Td,
    /// The weighted means, unless the sums were asked for about a fixed origin.
    pub centre: Centre,
    /// About `centre`.
    pub spread: Spread,
}

/// What the sums are taken about.
#[derive(Clone, Copy)]
pub enum Origin {
    /// The weighted means. No weight is infinite.
    Mean,
    /// These two points. A row of infinite weight is skipped.
    Fixed([Vec3<f64>; 2]),
}

impl ExactSums {
    /// `None` if a weight or a coordinate is not fit to be summed.
    pub fn of(pairs: &Pairs, origin: Origin, threads: usize) -> Option<Self> {
        let segment = |rows| on_level!(isa => block::sum(isa, pairs, rows, origin));
        sum_segments(pairs.len(), threads, &segment, |first, second| Some(first?.merged(&second?)))
    }

    fn of_row(a: Vec3<f64>, b: Vec3<f64>, weight: f64) -> Self {
        Self {
            weight: weight.into(),
            centre: [a.map(Td::from), b.map(Td::from)],
            spread: Spread::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.weight.hi() == 0.0
    }

    /// The spread about another centre.
    pub fn about(&self, centre: &Centre) -> Spread {
        self.spread.plus(&Spread::of_pair(
            self.weight.rounded(),
            0,
            &difference(&self.centre, centre),
        ))
    }

    /// The sums of the rows of both, by Chan's update. The order of the two changes no bit.
    pub fn merged(&self, other: &Self) -> Self {
        // The mean moves from that of the heavier, so that a far, light outlier cancels nothing.
        let (heavy, light) = if self.ranks_below(other) { (other, self) } else { (self, other) };
        if light.is_empty() {
            return *heavy;
        }
        let weight = heavy.weight + light.weight;
        let near_one = |weight: Td, k: i32| weight.rounded().shifted(-k);
        let (k, light_k) = (exponent(weight.hi()), exponent(light.weight.hi()));
        let ratio = near_one(light.weight, light_k) / near_one(weight, k);
        let apart = difference(&light.centre, &heavy.centre);
        let pull = |x: Dd| Td::from((ratio * x).shifted(light_k - k));
        let between = Spread::of_pair(ratio * near_one(heavy.weight, k), light_k, &apart);
        Self {
            weight,
            centre: each!(side < 2 => each!(i < 3 => heavy.centre[side][i] + pull(apart[side][i]))),
            spread: heavy.spread.plus(&light.spread).plus(&between),
        }
    }

    fn ranks_below(&self, other: &Self) -> bool {
        if self.weight.hi() == other.weight.hi() {
            self.numbers().map(|number| number.0) < other.numbers().map(|number| number.0)
        } else {
            self.weight.hi() < other.weight.hi()
        }
    }
}

fn difference(to: &Centre, from: &Centre) -> [Vec3<Dd>; 2] {
    each!(side < 2 => each!(i < 3 => (to[side][i] + -from[side][i]).rounded()))
}
