//! Strided views, and every read through them.
//!
//! They hold pointers and not slices: the gaps between the elements, such as the other fields of
//! an array of structs, may be uninitialised or be written by someone else.

#![expect(unsafe_code, reason = "a slice would claim the gaps between strided elements")]

use std::marker::PhantomData;

use crate::host::cache::{AHEAD, prefetch};
use crate::lanes::{Isa, Vec3, Vector, each};

/// As many rows as packed doubles could fill the address space with. Only a stride of 0 allows more.
pub const MOST_ROWS: usize = isize::MAX as usize / 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Double,
    Single,
}

impl Precision {
    #[inline(always)]
    pub const fn bytes(self) -> usize {
        match self {
            Self::Double => 8,
            Self::Single => 4,
        }
    }
}

/// `f64` or `f32`.
pub trait Element: Copy + Into<f64> {
    const PRECISION: Precision;

    fn rounded(value: f64) -> Self;
}

impl Element for f64 {
    const PRECISION: Precision = Precision::Double;

    fn rounded(value: f64) -> Self {
        value
    }
}

impl Element for f32 {
    const PRECISION: Precision = Precision::Single;

    fn rounded(value: f64) -> Self {
        value as f32
    }
}

/// Distances in elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strides {
    pub problem: isize,
    pub vector: isize,
    pub component: isize,
}

impl Strides {
    pub const PACKED: Self = Self { problem: 0, vector: 3, component: 1 };

    /// The lowest and the highest offset among `count` sets of `n` vectors, unless they overflow.
    #[inline]
    pub fn extent(self, count: usize, n: usize) -> Option<(isize, isize)> {
        let (mut low, mut high) = (0_isize, 0_isize);
        for (length, stride) in [(count, self.problem), (n, self.vector), (3, self.component)] {
            let reach = isize::try_from(length.saturating_sub(1)).ok()?.checked_mul(stride)?;
            low = low.checked_add(reach.min(0))?;
            high = high.checked_add(reach.max(0))?;
        }
        Some((low, high))
    }
}

/// How several consecutive vectors are best loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Packed,
    PackedSingle,
    Columns,
    ColumnsSingle,
    Scattered,
    ScatteredSingle,
}

/// The vectors of one side of one problem.
#[derive(Clone, Copy, Debug)]
pub struct Set<'a> {
    first: *const u8,
    n: usize,
    vector: isize,
    component: isize,
    layout: Layout,
    data: PhantomData<&'a [f64]>,
}

// SAFETY: a set only reads, like the shared slice that it stands for.
unsafe impl Send for Set<'_> {}
// SAFETY: as above.
unsafe impl Sync for Set<'_> {}

impl Set<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.n
    }

    #[inline(always)]
    pub fn known_as(&self, layout: Layout) -> Option<Self> {
        let packed = matches!(layout, Layout::Packed | Layout::PackedSingle);
        let (vector, component) = if packed { (3, 1) } else { (self.vector, self.component) };
        (self.layout == layout).then_some(Self { layout, vector, component, ..*self })
    }

    #[inline(always)]
    pub fn shortened(&self, n: usize) -> Self {
        assert!(n <= self.n);
        Self { n, ..*self }
    }

    #[inline(always)]
    fn precision(&self) -> Precision {
        match self.layout {
            Layout::Packed | Layout::Columns | Layout::Scattered => Precision::Double,
            _ => Precision::Single,
        }
    }

    /// # Safety
    /// `T` is the element type, and `offset` that of an element of the set.
    #[inline(always)]
    unsafe fn read<T: Element>(&self, offset: isize) -> f64 {
        // SAFETY: by the caller.
        unsafe { self.first.cast::<T>().offset(offset).read().into() }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Vec3<f64> {
        assert!(row < self.n);
        let at = row as isize * self.vector;
        // SAFETY: the row exists.
        unsafe {
            match self.precision() {
                Precision::Double => {
                    each!(c < 3 => self.read::<f64>(at + c as isize * self.component))
                }
                Precision::Single => {
                    each!(c < 3 => self.read::<f32>(at + c as isize * self.component))
                }
            }
        }
    }

    /// One vector per lane, from `row` on.
    #[inline(always)]
    pub fn rows<S: Isa>(&self, isa: S, row: usize) -> Vec3<S::Wide> {
        assert!(row < self.n.saturating_sub(S::Wide::LANES - 1));
        let (row, lanes) = (row as isize, S::Wide::LANES);
        let column = |c: usize| c as isize * self.component;
        // SAFETY: the rows exist, and the layout tells the element type and the strides.
        unsafe {
            match self.layout {
                Layout::Packed => isa.split_triples(
                    Self { vector: 3, component: 1, ..*self }.interleaved(isa, row as usize),
                ),
                Layout::PackedSingle => {
                    isa.split_single_triples(self.run(3 * row, 3 * lanes, AHEAD))
                }
                Layout::Columns => {
                    each!(c < 3 => S::Wide::load(isa, self.run(row + column(c), lanes, self.column_lead())))
                }
                Layout::ColumnsSingle => {
                    each!(c < 3 => isa.widen(self.run(row + column(c), lanes, self.column_lead())))
                }
                Layout::Scattered => {
                    each!(c < 3 => self.gather::<_, f64>(isa, row * self.vector + column(c)))
                }
                Layout::ScatteredSingle => {
                    each!(c < 3 => self.gather::<_, f32>(isa, row * self.vector + column(c)))
                }
            }
        }
    }

    /// A vector's worth of rows of a packed set, from `row` on, in the order of memory.
    #[inline(always)]
    pub fn interleaved<S: Isa>(&self, isa: S, row: usize) -> [S::Wide; 3] {
        let lanes = S::Wide::LANES;
        assert!(row < self.n.saturating_sub(lanes - 1) && (self.vector, self.component) == (3, 1));
        // SAFETY: the rows exist, and are packed.
        unsafe {
            match self.precision() {
                Precision::Double => {
                    let packed = self.run(3 * row as isize, 3 * lanes, AHEAD);
                    each!(k < 3 => S::Wide::load(isa, &packed[k * lanes..][..lanes]))
                }
                Precision::Single => {
                    let packed = self.run(3 * row as isize, 3 * lanes, AHEAD);
                    each!(k < 3 => isa.widen(&packed[k * lanes..]))
                }
            }
        }
    }

    /// How far ahead to prefetch in a column. Past the end of a short one lies the next, which is
    /// being read already, so there it is the same place in the next problem.
    #[inline(always)]
    fn column_lead(&self) -> usize {
        let bytes = self.n * self.precision().bytes();
        if bytes <= 2 * AHEAD { 3 * bytes } else { AHEAD / 2 }
    }

    /// Adjacent elements. Those `lead` bytes further on are prefetched.
    ///
    /// # Safety
    /// `T` is the element type, and the `length` elements from `offset` on belong to the set.
    #[inline(always)]
    unsafe fn run<T: Element>(&self, offset: isize, length: usize, lead: usize) -> &[T] {
        let start = self.first.cast::<T>().wrapping_offset(offset);
        prefetch(start.cast::<u8>().wrapping_add(lead), length * size_of::<T>());
        // SAFETY: by the caller.
        unsafe { std::slice::from_raw_parts(start, length) }
    }

    /// # Safety
    /// As for `read`, for `offset` and the same component of the next rows, one per lane.
    #[inline(always)]
    unsafe fn gather<V: Vector, T: Element>(&self, isa: V::Isa, offset: isize) -> V {
        // SAFETY: by the caller.
        V::gather(
            isa,
            #[inline(always)]
            |k| unsafe { self.read::<T>(offset + k as isize * self.vector) },
        )
    }
}

/// One side of `count` problems.
#[derive(Clone, Copy, Debug)]
pub struct Stack<'a> {
    first: Set<'a>,
    count: usize,
    stride: isize,
}

impl<'a> Stack<'a> {
    /// # Safety
    /// For `'a`, every element that the sizes and strides reach from `first` is a readable, aligned
    /// and unchanging number of that precision, in one allocation.
    #[inline(always)]
    pub unsafe fn from_raw(
        first: *const u8,
        precision: Precision,
        count: usize,
        n: usize,
        strides: Strides,
    ) -> Self {
        let Strides { problem, vector, component } = strides;
        let layout = match (precision, vector, component) {
            (Precision::Double, 3, 1) => Layout::Packed,
            (Precision::Single, 3, 1) => Layout::PackedSingle,
            (Precision::Double, 1, _) => Layout::Columns,
            (Precision::Single, 1, _) => Layout::ColumnsSingle,
            (Precision::Double, ..) => Layout::Scattered,
            (Precision::Single, ..) => Layout::ScatteredSingle,
        };
        let first = Set { first, n, vector, component, layout, data: PhantomData };
        Self { first, count, stride: if count > 1 { problem } else { 0 } }
    }

    /// A view whose first element is `data[start]`, unless it reaches outside `data`.
    #[inline]
    pub fn new<T: Element>(
        data: &'a [T],
        start: usize,
        count: usize,
        n: usize,
        strides: Strides,
    ) -> Option<Self> {
        if n > MOST_ROWS {
            return None;
        }
        if count > 0 && n > 0 {
            let (low, high) = strides.extent(count, n)?;
            start.checked_add_signed(low)?;
            data.get(start.checked_add_signed(high)?)?;
        }
        // SAFETY: the extent lies within `data`.
        Some(unsafe {
            Self::from_raw(
                data.as_ptr().wrapping_add(start).cast(),
                T::PRECISION,
                count,
                n,
                strides,
            )
        })
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.first.n
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether every problem has the same vectors, for any number of problems.
    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        self.stride == 0 && self.count > 0
    }

    #[inline(always)]
    pub fn get(&self, problem: usize) -> Set<'a> {
        assert!(problem < self.count || self.is_shared());
        let bytes = problem as isize * self.stride * self.first.precision().bytes() as isize;
        Set { first: self.first.first.wrapping_offset(bytes), ..self.first }
    }

    /// The offset of each lane's problem.
    #[inline(always)]
    fn starts<S: Isa>(&self, problem: usize) -> [isize; 8] {
        assert!(problem < self.count || self.is_shared());
        // The group after the next, if the problems lie end to end.
        let size = self.first.precision().bytes();
        let bytes = (S::Wide::LANES * size).wrapping_mul(self.stride as usize);
        if bytes <= 4 * AHEAD {
            let lead = (2 * bytes).max(AHEAD);
            prefetch(
                self.first
                    .first
                    .wrapping_add(problem.wrapping_mul(bytes / S::Wide::LANES))
                    .wrapping_add(lead),
                bytes,
            );
        }
        let mut starts = [0; 8];
        let last = self.count - 1;
        let mut at = problem.min(last) as isize * self.stride;
        for (lane, start) in starts.iter_mut().enumerate().take(S::Wide::LANES) {
            *start = at;
            at += if problem + lane < last { self.stride } else { 0 };
        }
        starts
    }

    /// Copies the rows of the problems from `problem` on into `rows`, one problem per lane.
    /// Lanes beyond the last problem repeat it.
    #[inline(always)]
    pub fn transpose<S: Isa>(&self, isa: S, problem: usize, rows: &mut [Vec3<S::Wide>]) {
        assert!(rows.len() == self.rows());
        let starts = self.starts::<S>(problem);
        // SAFETY: each start is that of a problem.
        unsafe {
            match self.first.precision() {
                Precision::Double => self.transpose_from::<S, f64>(isa, &starts, rows),
                Precision::Single => self.transpose_from::<S, f32>(isa, &starts, rows),
            }
        }
    }

    /// # Safety
    /// `T` is the element type, `starts` are the offsets of problems, and `rows` has their length.
    #[inline(always)]
    unsafe fn transpose_from<S: Isa, T: Element>(
        &self,
        isa: S,
        starts: &[isize; 8],
        rows: &mut [Vec3<S::Wide>],
    ) {
        let set = &self.first;
        // Four adjacent elements of each problem: under half the shuffles of gathering them singly.
        macro_rules! four {
            ($at:expr) => {{
                let at = $at;
                let [p, q, r, s] = isa.join_tiles(#[inline(always)] |lane| {
                    // SAFETY: each use below stays within a run of adjacent elements.
                    each!(k < 4 => unsafe { set.read::<T>(starts[lane] + at + k as isize) })
                });
                let ((even0, odd0), (even1, odd1)) = (p.unzip(q), r.unzip(s));
                let ((first, third), (second, fourth)) = (even0.unzip(even1), odd0.unzip(odd1));
                [first, second, third, fourth]
            }};
        }
        if (set.vector, set.component) == (3, 1) && set.n >= 2 {
            let flat = rows.as_flattened_mut();
            for tile in 0..flat.len().div_ceil(4) {
                let at = (4 * tile).min(flat.len() - 4);
                flat[at..at + 4].copy_from_slice(&four!(at as isize));
            }
        } else if set.vector == 1 && set.n >= 4 {
            for c in 0..3 {
                for tile in 0..set.n.div_ceil(4) {
                    let at = (4 * tile).min(set.n - 4);
                    let values = four!(at as isize + c as isize * set.component);
                    for k in 0..4 {
                        rows[at + k][c] = values[k];
                    }
                }
            }
        } else {
            for (i, row) in rows.iter_mut().enumerate() {
                for (c, value) in row.iter_mut().enumerate() {
                    let at = i as isize * set.vector + c as isize * set.component;
                    // SAFETY: row `i` and component `c` exist in every problem.
                    *value = S::Wide::gather(
                        isa,
                        #[inline(always)]
                        |lane| unsafe { set.read::<T>(starts[lane] + at) },
                    );
                }
            }
        }
    }
}

/// The weights of `count` problems, those of each adjacent.
#[derive(Clone, Copy, Debug)]
pub struct WeightStack<'a>(Stack<'a>);

impl<'a> WeightStack<'a> {
    #[inline(always)]
    pub const fn strides(problem: isize) -> Strides {
        Strides { problem, vector: 1, component: 0 }
    }

    /// # Safety
    /// As for [`Stack::from_raw`], with [`WeightStack::strides`].
    #[inline(always)]
    pub unsafe fn from_raw(first: *const f64, count: usize, n: usize, stride: isize) -> Self {
        // SAFETY: by the caller.
        Self(unsafe {
            Stack::from_raw(first.cast(), Precision::Double, count, n, Self::strides(stride))
        })
    }

    /// `count` runs of `n` weights, end to end, unless `data` is too short.
    pub fn new(data: &'a [f64], count: usize, n: usize) -> Option<Self> {
        Stack::new(data, 0, count, n, Self::strides(isize::try_from(n).ok()?)).map(Self)
    }

    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        self.0.is_shared()
    }

    #[inline(always)]
    pub fn get(&self, problem: usize) -> &'a [f64] {
        let set = self.0.get(problem);
        // SAFETY: both constructors make sets of `n` adjacent doubles.
        unsafe { std::slice::from_raw_parts(set.first.cast(), set.n) }
    }

    /// As [`Stack::transpose`].
    #[inline(always)]
    pub fn transpose<S: Isa>(&self, isa: S, problem: usize, rows: &mut [S::Wide]) {
        assert!(rows.len() == self.0.rows());
        let starts = self.0.starts::<S>(problem);
        for (i, row) in rows.iter_mut().enumerate() {
            // SAFETY: row `i` exists in every problem.
            *row = S::Wide::gather(
                isa,
                #[inline(always)]
                |lane| unsafe { self.0.first.read::<f64>(starts[lane] + i as isize) },
            );
        }
    }
}
