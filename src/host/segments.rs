//! The top of the summation tree, which threads can share.

use core::ops::Range;

/// Rows that are summed in one piece. Longer input is halved down to this, and added pairwise.
pub const SEGMENT: usize = 4096;

/// Combines `piece` of all segments of `0..n` pairwise. The tree depends on `n` alone, so the
/// result has the same bits for any number of threads.
#[cfg_attr(target_os = "none", expect(unused_variables, reason = "it has no threads"))]
pub fn sum_segments<T: Send>(
    n: usize,
    allowed_threads: usize,
    piece: &(dyn Fn(Range<usize>) -> T + Sync),
    combine: fn(T, T) -> T,
) -> T {
    #[cfg(not(target_os = "none"))]
    if let threads @ 2.. = super::threads::worth(allowed_threads, n) {
        return sum_shared(n, threads, piece, combine);
    }
    sum_tree(0..n, piece, combine)
}

#[cfg(not(target_os = "none"))]
fn sum_shared<T: Send>(
    n: usize,
    threads: usize,
    piece: &(dyn Fn(Range<usize>) -> T + Sync),
    combine: fn(T, T) -> T,
) -> T {
    use super::threads::{ROWS_PER_THREAD, for_each};

    /// Levels of the summation tree above the pieces that threads take: 64 pieces.
    const SHARED_LEVELS: u32 = 6;
    const { assert!(2 * ROWS_PER_THREAD >= SEGMENT << SHARED_LEVELS, "the top levels are complete") };
    let mut ranges = Vec::from_iter(core::iter::once(0..n));
    for _ in 0..SHARED_LEVELS {
        ranges = ranges.into_iter().flat_map(halves).collect();
    }
    let mut sums: Vec<Option<T>> = ranges.iter().map(|_| None).collect();
    for_each(threads, sums.iter_mut().zip(ranges), |(sum, rows)| {
        *sum = Some(sum_tree(rows, piece, combine));
    });
    let mut level: Vec<T> = sums.into_iter().flatten().collect();
    while level.len() > 1 {
        let mut below = level.into_iter();
        level = core::iter::from_fn(|| Some(combine(below.next()?, below.next()?))).collect();
    }
    level.pop().expect("every piece was summed")
}

fn sum_tree<T>(rows: Range<usize>, piece: &dyn Fn(Range<usize>) -> T, combine: fn(T, T) -> T) -> T {
    if rows.len() <= SEGMENT {
        return piece(rows);
    }
    let [first, second] = halves(rows);
    combine(sum_tree(first, piece, combine), sum_tree(second, piece, combine))
}

/// Cuts at a segment's end, so that all segments but the last are whole.
fn halves(rows: Range<usize>) -> [Range<usize>; 2] {
    let middle = rows.start + rows.len().div_ceil(SEGMENT) / 2 * SEGMENT;
    [rows.start..middle, middle..rows.end]
}
