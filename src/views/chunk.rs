//! Rows as the kernels take them: several at once, one per lane.

use super::Pairs;
use crate::host::cache::{AHEAD, prefetch};
use crate::lanes::{Isa, Lane, One, Vec3, Vector, each};

/// As many pairs of vectors as `L` has lanes.
///
/// Usually they are by component: `a[0]` holds every x. They may instead be interleaved as in
/// memory, `x y z x ...` through `a[0]`, `a[1]` and `a[2]`. Code that treats the three alike, and
/// reaches other components only through a [`Cycle`], works on both.
#[derive(Clone, Copy)]
pub struct Row<L> {
    pub a: Vec3<L>,
    pub b: Vec3<L>,
    /// `None` stands for 1, and is known at compile time wherever a kernel is inlined.
    pub weight: Option<L>,
    /// The weight that goes with each lane of `a` and `b`, if there is one.
    spread: Vec3<L>,
}

/// Replaces each component by the next of its vector (x by y, z by x), and by the one after that.
pub trait Cycle<L>: Fn(Vec3<L>) -> [Vec3<L>; 2] {}
impl<L, F: Fn(Vec3<L>) -> [Vec3<L>; 2]> Cycle<L> for F {}

/// The [`Cycle`] of rows by component, which costs nothing.
#[inline(always)]
pub fn by_component<L: Copy>([x, y, z]: Vec3<L>) -> [Vec3<L>; 2] {
    [[y, z, x], [z, x, y]]
}

impl<L: Lane> Row<L> {
    #[inline(always)]
    pub fn new(a: Vec3<L>, b: Vec3<L>, weight: Option<L>) -> Self {
        Self { a, b, weight, spread: [weight.unwrap_or(a[0]); 3] }
    }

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
        let [a, b] = each!(side < 2 => each!(i < 3 => {
            L::select(self.spread[i].positive(), [self.a, self.b][side][i], weight.splat(0.0))
        }));
        Self { a, b, ..self }
    }

    /// `v` times the weight.
    #[inline(always)]
    pub fn weigh(&self, v: Vec3<L>) -> Vec3<L> {
        if self.weight.is_some() { each!(i < 3 => self.spread[i] * v[i]) } else { v }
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
        Row::new(
            each!(i < 3 => One::load(isa, &[a[0][i], a[1][i]])),
            each!(i < 3 => One::load(isa, &[b[0][i], b[1][i]])),
            if weighted {
                Some(One::load(isa, &[self.weight(first), self.weight(second)]))
            } else {
                None
            },
        )
    }

    /// A full vector of rows, from `row` on.
    #[inline(always)]
    pub fn chunk<S: Isa>(&self, isa: S, row: usize, weighted: bool) -> Row<S::Wide> {
        Row::new(
            self.a.rows(isa, row),
            self.b.rows(isa, row),
            self.chunk_weight(isa, row, weighted),
        )
    }

    /// The same rows interleaved. Both sets are packed.
    #[inline(always)]
    pub fn interleaved<S: Isa>(&self, isa: S, row: usize, weighted: bool) -> Row<S::Wide> {
        let mut rows = Row::new(
            self.a.interleaved(isa, row),
            self.b.interleaved(isa, row),
            self.chunk_weight(isa, row, weighted),
        );
        if let Some(weight) = rows.weight {
            rows.spread = isa.tripled(weight);
        }
        rows
    }

    #[inline(always)]
    fn chunk_weight<S: Isa>(&self, isa: S, row: usize, weighted: bool) -> Option<S::Wide> {
        match self.weights {
            _ if !weighted => None,
            Some(weights) => {
                prefetch(
                    weights.as_ptr().wrapping_add(row).cast::<u8>().wrapping_add(AHEAD / 2),
                    1,
                );
                Some(S::Wide::load(isa, &weights[row..][..S::Wide::LANES]))
            }
            None => Some(S::Wide::all(isa, 1.0)),
        }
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
        Row::new(row.a, row.b, Some(S::Wide::select(is_left, weight, weight.splat(0.0))))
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
        Row::new(each!(i < 3 => values[i]), each!(i < 3 => values[3 + i]), Some(values[6]))
    }
}
