//! SIMD across short problems, one per lane.

use super::{Pass, RUN, Rows};
use crate::lanes::{Isa, Lane, Vec3, Vector};
use crate::views::{Problems, Row, by_component};

/// Room on the stack for the rows of a group of problems, so that all passes share one transposition.
pub struct Stage<S: Isa> {
    isa: S,
    vectors: [[Vec3<S::Wide>; RUN]; 2],
    weights: [[S::Wide; RUN]; 2],
    /// Whether the data that all problems share is in place.
    filled: bool,
}

impl<S: Isa> Stage<S> {
    /// The most rows that a problem may have.
    pub const ROWS: usize = RUN;

    #[inline(always)]
    pub fn new(isa: S) -> Self {
        let zero = S::Wide::all(isa, 0.0);
        Self { isa, vectors: [[[zero; 3]; RUN]; 2], weights: [[zero; RUN]; 2], filled: false }
    }

    /// Loads the problems from `first` on. `problems` is the same in every call.
    #[inline(always)]
    pub fn load(&mut self, problems: &Problems, first: usize) -> Across<'_, S> {
        let n = problems.rows();
        for (stack, rows) in [&problems.a, &problems.b].into_iter().zip(&mut self.vectors) {
            if !(self.filled && stack.is_shared()) {
                stack.transpose(self.isa, first, &mut rows[..n]);
            }
        }
        for (stack, rows) in
            [&problems.weights, &problems.measure_weights].into_iter().zip(&mut self.weights)
        {
            if let Some(stack) = stack
                && !(self.filled && stack.is_shared())
            {
                stack.transpose(self.isa, first, &mut rows[..n]);
            }
        }
        self.filled = true;
        Across {
            stage: self,
            n,
            weighted: problems.weights.is_some(),
            measured: problems.measure_weights.is_some(),
        }
    }
}

/// The problems on a [`Stage`].
pub struct Across<'a, S: Isa> {
    stage: &'a Stage<S>,
    n: usize,
    weighted: bool,
    measured: bool,
}

impl<S: Isa> Rows<S::Wide> for Across<'_, S> {
    #[inline(always)]
    fn isa(&self) -> S {
        self.stage.isa
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.n
    }

    #[inline(always)]
    fn is_weighted(&self) -> bool {
        self.weighted
    }

    #[inline(always)]
    fn has_measure_weights(&self) -> bool {
        self.measured
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Row<S::Wide> {
        let Stage { vectors: [a, b], weights, .. } = self.stage;
        Row::new(a[row], b[row], if self.weighted { Some(weights[0][row]) } else { None })
    }

    #[inline(always)]
    fn sum<K: Pass<P, N>, const P: usize, const N: usize>(
        &self,
        given: &[S::Wide; P],
        _: <S::Wide as Lane>::Mask,
    ) -> [S::Wide; N] {
        let Stage { vectors: [a, b], weights, .. } = self.stage;
        let mut totals = [S::Wide::all(self.isa(), 0.0); N];
        if K::MEASURES || self.weighted {
            for row in 0..self.n.min(RUN) {
                let weight = Some(weights[usize::from(K::MEASURES)][row]);
                K::add(given, &mut totals, Row::new(a[row], b[row], weight), by_component);
            }
        } else {
            for row in 0..self.n.min(RUN) {
                K::add(given, &mut totals, Row::new(a[row], b[row], None), by_component);
            }
        }
        totals
    }
}
