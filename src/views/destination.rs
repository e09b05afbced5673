//! Vectors that are written, in any layout and precision.

#![expect(unsafe_code, reason = "a slice would claim the gaps between strided elements")]

use core::marker::PhantomData;

use super::{Element, Layout, Set, Strides};
use crate::lanes::{Isa, Vec3, Vector};

pub struct Destination<'a, T> {
    first: *mut T,
    n: usize,
    vector: isize,
    component: isize,
    data: PhantomData<&'a mut [T]>,
}

impl<'a, T: Element> Destination<'a, T> {
    /// # Safety
    /// For `'a`, every element that `n` and the strides reach from `first` is aligned and writable.
    pub unsafe fn from_raw(first: *mut T, n: usize, strides: Strides) -> Self {
        Self { first, n, vector: strides.vector, component: strides.component, data: PhantomData }
    }

    /// The same rows to read and to write.
    pub fn in_place(rows: &'a mut [[T; 3]]) -> (Set<'a>, Self) {
        let (first, n) = (rows.as_mut_ptr().cast::<T>(), rows.len());
        // SAFETY: both stay within `rows`, and a set holds no reference between its reads.
        unsafe {
            let set = Set::from_raw(first.cast(), T::PRECISION, n, Strides::PACKED);
            (set, Self::from_raw(first, n, Strides::PACKED))
        }
    }

    /// The same rows, if they have this layout, which the compiler then knows.
    #[inline(always)]
    pub fn known_as(&mut self, layout: Layout) -> Option<Destination<'_, T>> {
        let (vector, component) = layout.strides(self.vector, self.component);
        (Layout::of(T::PRECISION, self.vector, self.component) == layout).then_some(Destination {
            vector,
            component,
            ..*self
        })
    }

    #[inline(always)]
    pub fn put_row(&mut self, row: usize, vector: Vec3<f64>) {
        assert!(row < self.n);
        for c in 0..3 {
            // SAFETY: the row exists.
            unsafe {
                self.put(row as isize * self.vector + c as isize * self.component, 1, &[vector[c]])
            };
        }
    }

    /// One vector per lane, from `row` on.
    #[inline(always)]
    pub fn put_rows<S: Isa>(&mut self, isa: S, row: usize, vectors: Vec3<S::Wide>) {
        assert!(row < self.n.saturating_sub(S::Wide::LANES - 1));
        let (at, lanes) = (row as isize * self.vector, S::Wide::LANES as isize);
        // SAFETY: the rows exist, and each case keeps to its strides.
        unsafe {
            let layout = Layout::of(T::PRECISION, self.vector, self.component);
            if layout == Layout::PackedSingle {
                let packed = core::slice::from_raw_parts_mut(
                    self.first.offset(at).cast(),
                    3 * S::Wide::LANES,
                );
                isa.join_single_triples(vectors, packed);
            } else if layout == Layout::Packed {
                let packed = isa.join_triples(vectors);
                for k in 0..3 {
                    self.put(at + k as isize * lanes, 1, packed[k].lanes());
                }
            } else if self.vector == 1 {
                for c in 0..3 {
                    self.put(at + c as isize * self.component, 1, vectors[c].lanes());
                }
            } else {
                for c in 0..3 {
                    self.put(at + c as isize * self.component, self.vector, vectors[c].lanes());
                }
            }
        }
    }

    /// # Safety
    /// There is an element for each value, `step` apart from `offset` on.
    #[inline(always)]
    unsafe fn put(&mut self, offset: isize, step: isize, values: &[f64]) {
        for k in 0..values.len() {
            // SAFETY: by the caller.
            unsafe { self.first.offset(offset + k as isize * step).write(T::rounded(values[k])) };
        }
    }
}
