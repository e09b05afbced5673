//! Packed copies of some rows, and the filter that keeps those which could agree with a given one.

use fastrand::Rng;

use crate::lanes::{Isa, Lane, Vec3, Vector, dot, each, on_level};
use crate::views::Pairs;

/// The doubles that a row takes.
pub const WIDTH: usize = 7;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Pair {
    pub a: Vec3<f64>,
    pub b: Vec3<f64>,
    pub weight: f64,
}

/// Rows of positive weight.
pub struct List<'a> {
    a: &'a mut [Vec3<f64>],
    b: &'a mut [Vec3<f64>],
    weights: &'a mut [f64],
    len: usize,
    /// The sum of the weights.
    pub weight: f64,
    /// Whether the rows that these were taken from have weights other than 1.
    weighted: bool,
}

impl<'a> List<'a> {
    /// Empty, with room for a row in each [`WIDTH`] doubles.
    pub fn new(room: &'a mut [f64]) -> Self {
        let (weights, vectors) = room.split_at_mut(room.len() / WIDTH);
        let (a, b) = vectors.as_chunks_mut().0.split_at_mut(weights.len());
        Self { a, b, weights, len: 0, weight: 0.0, weighted: false }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn pairs(&self) -> Pairs<'_> {
        Pairs::packed(&self.a[..self.len], self.b, self.weighted.then_some(self.weights))
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Pair {
        Pair { a: self.a[row], b: self.b[row], weight: self.weights[row] }
    }

    #[inline(always)]
    fn push(&mut self, Pair { a, b, weight }: Pair) {
        (self.a[self.len], self.b[self.len], self.weights[self.len]) = (a, b, weight);
        (self.len, self.weight) = (self.len + 1, self.weight + weight);
    }

    /// Takes all rows that count, if there is room. If not, it takes one from each of as many equal
    /// parts as there is room for: equal in weight if `by_weight`, and otherwise in number.
    pub fn sample(&mut self, pairs: &Pairs, by_weight: bool) {
        let pair =
            |row: usize, weight: f64| Pair { a: pairs.a.row(row), b: pairs.b.row(row), weight };
        let counted =
            || (0..pairs.len()).map(|row| (row, pairs.weight(row))).filter(|row| row.1 > 0.0);
        let (room, mut random) = (self.weights.len(), Rng::with_seed(1));
        (self.len, self.weight, self.weighted) = (0, 0.0, pairs.weights.is_some());
        if !pairs.is_weighted() && pairs.len() > room {
            let ends = |part: usize| (part as u64 * pairs.len() as u64) / room as u64;
            return (0..room).for_each(|part| {
                self.push(pair(random.u64(ends(part)..ends(part + 1)) as usize, 1.0))
            });
        }
        if pairs.len() <= room || counted().nth(room).is_none() {
            return counted().for_each(|(row, weight)| self.push(pair(row, weight)));
        }
        let measure = |weight: f64| if by_weight { weight } else { 1.0 };
        let part = counted().map(|row| measure(row.1)).sum::<f64>() / room as f64;
        let (mut passed, mut taken, mut next) = (0.0, 0, random.f64());
        self.weighted = true;
        for (row, weight) in counted() {
            passed += measure(weight) / part;
            let before = taken;
            while next < passed && taken < room {
                taken += 1;
                next = taken as f64 + random.f64();
            }
            if taken > before {
                self.push(pair(row, (taken - before) as f64));
            }
        }
    }

    /// A row, with a chance in proportion to its weight. There is at least one.
    pub fn draw(&self, random: &mut Rng) -> Pair {
        if !self.weighted {
            return self.get(random.u64(0..self.len as u64) as usize);
        }
        let mut left = random.f64() * self.weight;
        let row = self.weights[..self.len].iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        self.get(row.unwrap_or(self.len - 1))
    }

    /// Takes the rows of `from` that lie about as far from `anchor` in the one set as in the other.
    ///
    /// Lengths are multiplied by `units`, which makes the threshold 1. With `A` and `B` the two squared
    /// distances, `(A - B)² ≤ 2 (A + B)` says that the distances differ by about 1, and takes no root.
    /// Two inliers can differ by 2, but seldom do.
    pub fn filter(&mut self, from: &List, anchor: &Pair, units: [f64; 2]) {
        (self.len, self.weight, self.weighted) = (0, 0.0, from.weighted);
        on_level!(isa => isa.apart(#[inline(always)] || self.filter_with(isa, from, anchor, units)))
    }

    #[inline(always)]
    fn filter_with<S: Isa>(&mut self, isa: S, from: &List, anchor: &Pair, units: [f64; 2]) {
        let anchor =
            each!(side < 2 => each!(i < 3 => S::Wide::all(isa, [anchor.a, anchor.b][side][i])));
        // Bits are gathered for many rows first, since a branch for each would be mispredicted.
        for start in (0..from.len).step_by(64) {
            let (end, mut kept) = (from.len.min(start + 64), 0_u64);
            Pairs::packed(&from.a[start..end], &from.b[start..end], None).sweep(isa, #[inline(always)] |place, chunk| {
                let [a, b] = each!(side < 2 => {
                    let apart = each!(i < 3 => ([chunk.a, chunk.b][side][i] - anchor[side][i]).times(units[side]));
                    dot(apart, apart)
                });
                kept |= S::Wide::bits(((a - b) * (a - b)).at_most((a + b).times(2.0))) << place.first;
            });
            kept &= u64::MAX >> (64 - (end - start));
            while kept != 0 {
                self.push(from.get(start + kept.trailing_zeros() as usize));
                kept &= kept - 1;
            }
        }
    }
}
