//! The type of the numbers, and the distances between them.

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

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }
}

impl Element for f32 {
    const PRECISION: Precision = Precision::Single;

    #[inline(always)]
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
