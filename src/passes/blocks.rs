//! A pass over a long problem: runs of vectors, blocks of runs, and segments that are added pairwise.

use std::hint::black_box;
use std::ops::Range;

use super::{Pass, RUN};
use crate::host::threads::{SEGMENT, sum_segments};
use crate::lanes::{Isa, Lane, Vector, each};
use crate::views::{Layout, Pairs, by_component};

/// Runs that are added one after another, before the lanes are added up.
const RUNS: usize = 16;

#[inline(always)]
fn plus<L: Lane, const N: usize>(mut totals: [L; N], more: [L; N]) -> [L; N] {
    for k in 0..N {
        totals[k] = totals[k] + more[k];
    }
    totals
}

/// The totals of a pass over at least a vector of rows.
#[inline(always)]
pub fn sum<S: Isa, K: Pass<P, N>, const P: usize, const N: usize>(
    isa: S,
    pairs: &Pairs,
    given: &[f64; P],
    threads: usize,
) -> [f64; N] {
    if pairs.len() <= RUNS * RUN * S::Wide::LANES {
        sum_block::<S, K, P, N>(isa, pairs, given, 0..pairs.len())
    } else {
        sum_long::<S, K, P, N>(isa, pairs, given, threads)
    }
}

#[inline(never)]
fn sum_long<S: Isa, K: Pass<P, N>, const P: usize, const N: usize>(
    isa: S,
    pairs: &Pairs,
    given: &[f64; P],
    threads: usize,
) -> [f64; N] {
    let block = SEGMENT.min(RUNS * RUN * S::Wide::LANES);
    let segment = |rows: Range<usize>| {
        let blocks = rows.clone().step_by(block).map(|start| start..rows.end.min(start + block));
        blocks.map(|rows| sum_block::<S, K, P, N>(isa, pairs, given, rows)).fold([0.0; N], plus)
    };
    sum_segments(pairs.len(), threads, &segment, plus)
}

#[inline(always)]
fn sum_block<S: Isa, K: Pass<P, N>, const P: usize, const N: usize>(
    isa: S,
    pairs: &Pairs,
    given: &[f64; P],
    rows: Range<usize>,
) -> [f64; N] {
    isa.apart(
        #[inline(always)]
        || {
            let left = rows.len() % S::Wide::LANES;
            let whole = rows.start..rows.end - left;
            let weighted = K::MEASURES || pairs.weights.is_some();
            // The commonest layouts get loops of their own, without the test for the layout inside.
            let mut totals = match (
                weighted,
                pairs.known_as(Layout::Packed),
                pairs.known_as(Layout::PackedSingle),
            ) {
                (false, Some(packed), _) => {
                    runs::<S, K, P, N>(isa, &packed, false, S::INTERLEAVES, given, whole)
                }
                (true, Some(packed), _) => {
                    runs::<S, K, P, N>(isa, &packed, true, S::INTERLEAVES, given, whole)
                }
                (false, _, Some(packed)) => {
                    runs::<S, K, P, N>(isa, &packed, false, S::INTERLEAVES, given, whole)
                }
                (false, ..) => runs::<S, K, P, N>(isa, pairs, false, false, given, whole),
                (true, ..) => runs::<S, K, P, N>(isa, pairs, true, false, given, whole),
            };
            if left > 0 {
                K::add(
                    &widened(isa, given, false),
                    &mut totals,
                    pairs.tail(isa, rows.end, left),
                    by_component,
                );
            }
            S::Wide::totals(&totals)
        },
    )
}

/// The given numbers in the lanes of their components.
#[inline(always)]
fn widened<S: Isa, const P: usize>(isa: S, given: &[f64; P], interleaved: bool) -> [S::Wide; P] {
    let mut wide = [S::Wide::all(isa, 0.0); P];
    let component = each!(i < 3 => S::Wide::gather(isa, #[inline(always)] |k| ((S::Wide::LANES * i + k) % 3) as f64));
    for (group, given) in wide.as_chunks_mut::<3>().0.iter_mut().zip(given.as_chunks::<3>().0) {
        let [x, y, z] = each!(i < 3 => S::Wide::all(isa, given[i]));
        *group = if interleaved {
            each!(i < 3 => S::Wide::select(component[i].positive(), S::Wide::select(component[i].less(x.splat(2.0)), y, z), x))
        } else {
            [x, y, z]
        };
    }
    wide
}

/// The totals of whole vectors of rows. They come back by component, however they were summed.
#[inline(always)]
fn runs<S: Isa, K: Pass<P, N>, const P: usize, const N: usize>(
    isa: S,
    pairs: &Pairs,
    weighted: bool,
    interleaved: bool,
    given: &[f64; P],
    rows: Range<usize>,
) -> [S::Wide; N] {
    let given = &widened(isa, given, interleaved);
    let mut earlier = None;
    let mut row = rows.start;
    loop {
        let mut run = [S::Wide::all(isa, 0.0); N];
        let end = rows.end.min(row + RUN * S::Wide::LANES);
        while row < end {
            if interleaved {
                K::add(
                    given,
                    &mut run,
                    pairs.interleaved(isa, row, weighted),
                    #[inline(always)]
                    |v| isa.cycled(v),
                );
            } else {
                K::add(given, &mut run, pairs.chunk(isa, row, weighted), by_component);
            }
            row += S::Wide::LANES;
        }
        if let Some(earlier) = &earlier {
            run = plus(run, *earlier);
        }
        if row >= rows.end {
            for group in 0..N / 3 {
                if interleaved && 3 * group != K::SCALARS {
                    let split = isa.split_triples(each!(i < 3 => run[3 * group + i]));
                    run[3 * group..][..3].copy_from_slice(&split);
                }
            }
            return run;
        }
        // Pinned to memory: as values, these would crowd the loop's own totals out of the registers.
        *black_box(&mut earlier) = Some(run);
    }
}
