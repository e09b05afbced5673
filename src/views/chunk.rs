//! Rows as the kernels take them: several at once, one per lane.

use super::Pairs;
use crate::lanes::{Isa, Lane, One, Vec3, Vector, each, select_each};

/// One pair of vectors in each lane.
#[derive(Clone, Copy)]
pub struct Row<L> {
    pub a: Vec3<L>,
    pub b: Vec3<L>,
    /// `None` stands for 1, and is known at compile time wherever a kernel is inlined.
    pub weight: Option<L>,
}

impl<L: Lane> Row<L> {
    /// `origins` starts with that of `a` and that of `b`.
    #[inline(always)]
    pub fn relative_to(self, origins: &[L]) -> Self {
        Self {
            a: each!(i < 3 => self.a[i] - origins[i]),
            b: each!(i < 3 => self.b[i] - origins[3 + i]),
            ..self
        }
    }

    /// Zeroes the vectors where the weight is not positive, since `0 * NaN` would not skip them.
    #[inline(always)]
    pub fn counted(self) -> Self {
        let Some(weight) = self.weight else { return self };
        let (counts, zero) = (weight.positive(), [weight.splat(0.0); 3]);
        Self { a: select_each(counts, self.a, zero), b: select_each(counts, self.b, zero), ..self }
    }

    /// `v` times the weight.
    #[inline(always)]
    pub fn weigh(&self, v: Vec3<L>) -> Vec3<L> {
        match self.weight {
            Some(weight) => each!(i < 3 => weight * v[i]),
            None => v,
        }
    }
}

impl Pairs<'_> {
    #[inline(always)]
    pub fn two_rows<S: Isa>(
        &self,
        isa: S,
        [first, second]: [usize; 2],
        weighted: bool,
    ) -> Row<One<S>> {
        let (a, b) =
            ([self.a.row(first), self.a.row(second)], [self.b.row(first), self.b.row(second)]);
        Row {
            a: each!(i < 3 => One::load(isa, &[a[0][i], a[1][i]])),
            b: each!(i < 3 => One::load(isa, &[b[0][i], b[1][i]])),
            weight: if weighted {
                Some(One::load(isa, &[self.weight(first), self.weight(second)]))
            } else {
                None
            },
        }
    }

    /// A full vector of rows, from `row` on.
    #[inline(always)]
    pub fn chunk<S: Isa>(&self, isa: S, row: usize, weighted: bool) -> Row<S::Wide> {
        let weight = match self.weights {
            _ if !weighted => None,
            Some(weights) => Some(S::Wide::load(isa, &weights[row..][..S::Wide::LANES])),
            None => Some(S::Wide::all(isa, 1.0)),
        };
        Row { a: self.a.rows(isa, row), b: self.b.rows(isa, row), weight }
    }

    /// The last `left` rows before `end`, at most a vector of them, filled up with rows of weight 0.
    /// `end` is at least a vector's length.
    #[inline(always)]
    pub fn tail<S: Isa>(&self, isa: S, end: usize, left: usize) -> Row<S::Wide> {
        let lanes = S::Wide::LANES;
        let row = self.chunk(isa, end - lanes, true);
        let behind = S::Wide::gather(
            isa,
            #[inline(always)]
            |k| (lanes - k) as f64,
        );
        let is_left = behind.at_most(behind.splat(left as f64));
        let weight = row.weight.unwrap_or(behind);
        Row { weight: Some(S::Wide::select(is_left, weight, weight.splat(0.0))), ..row }
    }

    /// All rows of a problem that is shorter than a vector, filled up with rows of weight 0.
    #[inline(always)]
    pub fn few<S: Isa>(&self, isa: S) -> Row<S::Wide> {
        let mut values = [S::Wide::all(isa, 0.0); 7];
        for row in 0..self.len() {
            for (vector, value) in values.iter_mut().zip(self.values(row)) {
                vector.lanes_mut()[row] = value;
            }
        }
        Row {
            a: each!(i < 3 => values[i]),
            b: each!(i < 3 => values[3 + i]),
            weight: Some(values[6]),
        }
    }
}
