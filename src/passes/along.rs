//! SIMD along the rows of one problem.

use super::blocks::sum;
use super::{Pass, Rows};
use crate::lanes::{Isa, Lane, One, Vector, each};
use crate::views::{Layout, Pairs, Problems, Row, by_component};

/// Below this many rows, whole vectors do not pay for a call and for adding up their lanes.
const FEW: usize = 20;
/// Below this many, not even two lanes do.
const VERY_FEW: usize = 6;

/// One problem.
pub struct Along<'a, S> {
    pub isa: S,
    pub pairs: &'a Pairs<'a>,
    pub measure: Option<&'a [f64]>,
    pub threads: usize,
}

impl<S: Isa> Rows<One<S>> for Along<'_, S> {
    const ALONE: bool = true;
    #[inline(always)]
    fn isa(&self) -> S {
        self.isa
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.pairs.len()
    }

    #[inline(always)]
    fn is_weighted(&self) -> bool {
        self.pairs.weights.is_some()
    }

    #[inline(always)]
    fn has_measure_weights(&self) -> bool {
        self.measure.is_some()
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Row<One<S>> {
        match self.pairs.known_as(Layout::Packed) {
            Some(packed) => packed.two_rows(self.isa, [row; 2], self.is_weighted()),
            None => self.pairs.two_rows(self.isa, [row; 2], self.is_weighted()),
        }
    }

    #[inline(always)]
    fn sum<K: Pass<P, N>, const P: usize, const N: usize>(
        &self,
        given: &[One<S>; P],
        _: <One<S> as Lane>::Mask,
    ) -> [One<S>; N] {
        let measured;
        let pairs = if K::MEASURES {
            measured = Pairs { weights: self.measure, ..*self.pairs };
            &measured
        } else {
            self.pairs
        };
        if pairs.len() < FEW {
            return match pairs.known_as(Layout::Packed) {
                Some(packed @ Pairs { weights: None, .. }) => {
                    sum_few::<S, K, P, N>(self.isa, &packed, false, given)
                }
                Some(packed) => sum_few::<S, K, P, N>(self.isa, &packed, true, given),
                None => sum_few::<S, K, P, N>(self.isa, pairs, true, given),
            };
        }
        let sums = sum::<S, K, P, N>(self.isa, pairs, &lane(given, 0), self.threads);
        let mut totals = [One::all(self.isa, 0.0); N];
        for k in 0..N {
            totals[k] = One::all(self.isa, sums[k]);
        }
        totals
    }
}

/// Two rows at a time, in the two lanes that a single number has anyway.
#[inline(always)]
fn sum_few<S: Isa, K: Pass<P, N>, const P: usize, const N: usize>(
    isa: S,
    pairs: &Pairs,
    weighted: bool,
    given: &[One<S>; P],
) -> [One<S>; N] {
    let mut totals = [One::all(isa, 0.0); N];
    let mut row = 0;
    if pairs.len() >= VERY_FEW {
        while row + 1 < pairs.len() {
            K::add(given, &mut totals, pairs.two_rows(isa, [row, row + 1], weighted), by_component);
            row += 2;
        }
        for total in &mut totals {
            *total += One::load(isa, &[total.lanes()[1], total.lanes()[0]]);
        }
    }
    while row < pairs.len() {
        K::add(given, &mut totals, pairs.two_rows(isa, [row; 2], weighted), by_component);
        row += 1;
    }
    totals
}

/// Problems of at least a vector of rows, one per lane, each summed on its own.
/// Lanes beyond `count` get totals of 0.
#[derive(Clone, Copy)]
pub struct EachAlong<'a, S> {
    pub isa: S,
    pub problems: &'a Problems<'a>,
    pub first: usize,
    pub count: usize,
    pub threads: usize,
}

impl<S: Isa> Rows<S::Wide> for EachAlong<'_, S> {
    #[inline(always)]
    fn isa(&self) -> S {
        self.isa
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.problems.rows()
    }

    #[inline(always)]
    fn is_weighted(&self) -> bool {
        self.problems.weights.is_some()
    }

    #[inline(always)]
    fn has_measure_weights(&self) -> bool {
        self.problems.measure_weights.is_some()
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Row<S::Wide> {
        let values = gather_row::<S>(self, row);
        let weight = self.is_weighted().then_some(values[6]);
        Row::new(each!(i < 3 => values[i]), each!(i < 3 => values[3 + i]), weight)
    }

    #[inline(always)]
    fn sum<K: Pass<P, N>, const P: usize, const N: usize>(
        &self,
        given: &[S::Wide; P],
        needed: <S::Wide as Lane>::Mask,
    ) -> [S::Wide; N] {
        let needed = S::Wide::bits(needed);
        let mut totals = [S::Wide::all(self.isa, 0.0); N];
        for k in (0..self.count).filter(|k| needed >> k & 1 == 1) {
            let mut pairs = self.problems.pairs(self.first + k);
            if K::MEASURES {
                pairs.weights = self.problems.measure(self.first + k);
            }
            set_lane(
                &mut totals,
                k,
                sum::<S, K, P, N>(self.isa, &pairs, &lane(given, k), self.threads),
            );
        }
        totals
    }
}

#[inline(never)]
fn gather_row<S: Isa>(rows: &EachAlong<S>, row: usize) -> [S::Wide; 7] {
    let mut values = [S::Wide::all(rows.isa, 0.0); 7];
    for k in 0..rows.count {
        set_lane(&mut values, k, rows.problems.pairs(rows.first + k).values(row));
        // These rows lie far apart, so the next group's would each wait for memory.
        rows.problems.a.prefetch(rows.first + rows.count + k, row);
        rows.problems.b.prefetch(rows.first + rows.count + k, row);
    }
    values
}

#[inline(always)]
fn lane<V: Vector, const P: usize>(vectors: &[V; P], k: usize) -> [f64; P] {
    let mut values = [0.0; P];
    for i in 0..P {
        values[i] = vectors[i].lanes()[k];
    }
    values
}

#[inline(always)]
fn set_lane<V: Vector, const N: usize>(vectors: &mut [V; N], k: usize, values: [f64; N]) {
    for i in 0..N {
        vectors[i].lanes_mut()[k] = values[i];
    }
}
