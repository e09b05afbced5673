//! One short problem, a row at a time with x, y and z in one register.

use super::{Means, Pass, Rows, Totals, Weighing, sample};
use crate::lanes::{InRegister, Isa, Lane, One, Vector, Xyz};
use crate::views::{Pairs, Row};

/// From this many rows on, whole vectors of rows pay for a call and for adding up their lanes.
pub const FEW: usize = 25;

/// One problem of fewer than [`FEW`] rows. It calls nothing, so all of a solve stays in registers.
pub struct Few<'a, S> {
    pub isa: S,
    pub pairs: Pairs<'a>,
    pub measure: Option<&'a [f64]>,
}

impl<S: Isa> Rows<One<S>> for Few<'_, S> {
    type Xyz = InRegister<S>;

    #[inline(always)]
    fn isa(&self) -> S {
        self.isa
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.pairs.len()
    }

    #[inline(always)]
    fn depth(&self) -> usize {
        self.len() - 1
    }

    #[inline(always)]
    fn has_measure_weights(&self) -> bool {
        self.measure.is_some()
    }

    #[inline(always)]
    fn pairs(&self, _: usize) -> Pairs<'_> {
        self.pairs
    }

    #[inline(always)]
    fn sampled_means(&self) -> [InRegister<S>; 2] {
        sum::<S, Means, 0, 2, 0>(self.isa, &self.pairs, &[], sample(self.len(), 4))
            .means(self.pairs.is_weighted())
    }

    #[inline(always)]
    fn sum<K: Pass<P, V, N>, const P: usize, const V: usize, const N: usize>(
        &self,
        weighing: Weighing,
        given: &[InRegister<S>; P],
        _: <One<S> as Lane>::Mask,
    ) -> Totals<InRegister<S>, One<S>, V, N> {
        let pairs = weighing.pairs(self.pairs, self.measure);
        sum::<S, K, P, V, N>(self.isa, &pairs, given, 0..pairs.len())
    }
}

/// The totals of a pass over some of the rows.
#[inline(always)]
pub fn sum<S: Isa, K: Pass<P, V, N>, const P: usize, const V: usize, const N: usize>(
    isa: S,
    pairs: &Pairs,
    given: &[InRegister<S>; P],
    rows: impl ExactSizeIterator<Item = usize>,
) -> Totals<InRegister<S>, One<S>, V, N> {
    let zero = InRegister::all(One::all(isa, 0.0));
    let mut totals = Totals::filled(zero, zero.0);
    let (mut counted, mut skipped) = (0.0, 0.0);
    macro_rules! add {
        ($row:ident, $weight:expr) => {{
            let (a, b) = (pairs.a.in_register(isa, $row), pairs.b.in_register(isa, $row));
            K::add(given, &mut totals, Row { a, b, weight: $weight });
        }};
    }
    if pairs.is_weighted() {
        for row in rows {
            let weight = pairs.weight(row);
            // Positive and finite. As a test of bits it leaves the floating-point units to the sums.
            if (1..f64::INFINITY.to_bits()).contains(&weight.to_bits()) {
                add!(row, Some(InRegister::all(One::all(isa, weight))));
                counted += weight;
            } else {
                skipped += weight;
            }
        }
    } else {
        counted = rows.len() as i32 as f64;
        for row in rows {
            add!(row, None);
        }
    }
    let totals = totals.converted(
        #[inline(always)]
        |vector| vector,
        #[inline(always)]
        |number| InRegister(number).total(),
    );
    Totals { weight: One::all(isa, counted), skipped: One::all(isa, skipped), ..totals }
}
