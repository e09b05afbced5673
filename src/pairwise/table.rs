//! The array of results, and the tiles that it is filled in.

#![expect(unsafe_code, reason = "threads write to the same array, each to its own tiles")]

use core::marker::PhantomData;
use core::ops::Range;

/// The pairs of `count` structures with `count_b` others, or with each other. `None` if their
/// results could not be addressed.
pub fn pair_count(count: usize, count_b: Option<usize>) -> Option<usize> {
    let pairs = match count_b {
        Some(count_b) => count.checked_mul(count_b)?,
        None => count.checked_mul(count.saturating_sub(1))? / 2,
    };
    (pairs <= isize::MAX as usize / size_of::<f64>()).then_some(pairs)
}

/// Some rows `i` and columns `j`.
pub struct Tile(pub Range<usize>, pub Range<usize>);

/// A rectangle, or the part above the diagonal of a square, row by row.
pub struct Table<'a> {
    first: *mut f64,
    length: usize,
    rows: usize,
    columns: usize,
    triangular: bool,
    data: PhantomData<&'a mut [f64]>,
}

// SAFETY: `tiles` gives each entry to one tile, and a tile is one thread's work.
unsafe impl Sync for Table<'_> {}

impl<'a> Table<'a> {
    pub fn new(values: &'a mut [f64], count: usize, count_b: Option<usize>) -> Self {
        let (first, length, columns) =
            (values.as_mut_ptr(), values.len(), count_b.unwrap_or(count));
        Self {
            first,
            length,
            rows: count,
            columns,
            triangular: count_b.is_none(),
            data: PhantomData,
        }
    }

    /// Those of `columns` that row `i` has.
    #[inline(always)]
    pub fn columns_of(&self, i: usize, columns: &Range<usize>) -> Range<usize> {
        columns.start.max(if self.triangular { i + 1 } else { 0 })..columns.end.min(self.columns)
    }

    #[inline(always)]
    pub fn index(&self, i: usize, j: usize) -> usize {
        i * self.columns + j - if self.triangular { (i + 1) * (i + 2) / 2 } else { 0 }
    }

    pub fn pair_at(&self, index: usize) -> (usize, usize) {
        let last = self.columns - 1;
        let i = (0..self.rows).find(|&i| self.index(i, last) >= index).unwrap_or(0);
        (i, last - (self.index(i, last) - index))
    }

    #[inline(always)]
    pub fn put(&self, i: usize, j: usize, value: f64) {
        self.put_run(i, j, &[value]);
    }

    /// Values for the columns from `j` on.
    #[inline(always)]
    pub fn put_run(&self, i: usize, j: usize, values: &[f64]) {
        let index = self.index(i, j);
        assert!(index + values.len() <= self.length);
        // SAFETY: the entries exist, and belong to the caller's tile.
        unsafe { self.first.add(index).copy_from_nonoverlapping(values.as_ptr(), values.len()) };
    }

    pub fn pairs(&self, tile: &Tile) -> impl Iterator<Item = (usize, usize)> {
        tile.0.clone().flat_map(|i| self.columns_of(i, &tile.1).map(move |j| (i, j)))
    }

    /// Squares that cover every pair once.
    pub fn tiles(&self, side: usize) -> impl Iterator<Item = Tile> + Send + use<> {
        let Self { rows, columns, triangular, .. } = *self;
        (0..rows).step_by(side).flat_map(move |i| {
            let starts = (if triangular { i } else { 0 }..columns).step_by(side);
            starts.map(move |j| Tile(i..rows.min(i + side), j..columns.min(j + side)))
        })
    }
}
