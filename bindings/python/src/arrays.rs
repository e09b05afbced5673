//! NumPy's arrays, read in place.

#![expect(unsafe_code, reason = "NumPy hands over raw pointers")]

use std::marker::PhantomData;

use numpy::prelude::*;
use numpy::{Element, PyArrayDyn, PyUntypedArray};
use pyo3::prelude::*;
use wahba::{Error, Scalar, Vectors};

/// An aligned array of the shape `(..., n, 3)`, in the machine's own `float64` or `float32`.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    address: usize,
    is_single: bool,
    shape: &'a [usize],
    /// In bytes.
    strides: &'a [isize],
    array: PhantomData<&'a [f64]>,
}

impl<'a> Side<'a> {
    /// `None` for anything else, a subclass included: a masked array is one.
    pub fn of(object: &'a Bound<PyAny>) -> Option<Self> {
        let array = object.cast_exact::<PyUntypedArray>().ok()?;
        let (address, size) = match object.cast::<PyArrayDyn<f64>>() {
            Ok(doubles) => (doubles.data().expose_provenance(), 8),
            Err(_) => (object.cast::<PyArrayDyn<f32>>().ok()?.data().expose_provenance(), 4),
        };
        let (shape, strides) = (array.shape(), array.strides());
        let is_aligned =
            strides.iter().fold(address, |bits, &stride| bits | stride as usize) % size == 0;
        (is_aligned && matches!(shape, [.., _, 3])).then_some(Self {
            address,
            is_single: size == 4,
            shape,
            strides,
            array: PhantomData,
        })
    }

    pub fn rows(&self) -> usize {
        self.shape[self.shape.len() - 2]
    }

    /// The shape of its problems.
    pub fn leading(&self) -> &'a [usize] {
        &self.shape[..self.shape.len() - 2]
    }

    /// The most of its last leading dimensions that one stride can walk.
    pub fn mergeable(&self) -> usize {
        let (shape, strides) = (self.leading(), self.strides);
        let joins = |k: &usize| strides[k - 1] == strides[*k].wrapping_mul(shape[*k] as isize);
        shape.len().min(1) + (1..shape.len()).rev().take_while(joins).count()
    }

    /// `count` problems from `first` on, in the order of their indices. One stride walks them.
    pub fn problems(&self, first: usize, count: usize) -> Result<Vectors<'a>, Error> {
        let (mut offset, mut rest, dimensions) = (0, first, self.leading().len());
        for (&length, &stride) in self.leading().iter().zip(self.strides).rev() {
            (offset, rest) =
                (offset + (rest % length.max(1)) as isize * stride, rest / length.max(1));
        }
        let problem = dimensions.checked_sub(1).map_or(0, |last| self.strides[last]);
        let strides = [problem, self.strides[dimensions], self.strides[dimensions + 1]];
        let (address, shape) = (self.address.wrapping_add_signed(offset), [count, self.rows()]);
        if self.is_single {
            view::<f32>(address, shape, strides)
        } else {
            view::<f64>(address, shape, strides)
        }
    }
}

fn view<'a, T: Scalar + 'a>(
    address: usize,
    shape: [usize; 2],
    bytes: [isize; 3],
) -> Result<Vectors<'a>, Error> {
    let strides = bytes.map(|stride| stride / size_of::<T>() as isize);
    if shape.contains(&0) {
        return Vectors::strided::<T>(&[], 0, shape, strides);
    }
    let reaches = [shape[0], shape[1], 3]
        .into_iter()
        .zip(strides)
        .map(|(length, stride)| (length as isize - 1) * stride);
    let (low, high) =
        reaches.fold((0, 0), |(low, high), reach| (low + reach.min(0), high + reach.max(0)));
    let first = std::ptr::with_exposed_provenance::<T>(address);
    // SAFETY: the lowest and the highest element of an array lie in one buffer, which the caller's reference keeps alive.
    let data = unsafe { std::slice::from_raw_parts(first.offset(low), (high - low + 1) as usize) };
    Vectors::strided(data, low.unsigned_abs(), shape, strides)
}

/// The values of an aligned array in C order, and its shape. `None` for anything else.
pub fn packed<'a, T: Element>(object: &'a Bound<PyAny>) -> Option<(&'a [T], &'a [usize])> {
    let array = object.cast_exact::<PyUntypedArray>().ok()?.cast::<PyArrayDyn<T>>().ok()?;
    // SAFETY: it is only read. As in NumPy itself, a thread that writes to it meanwhile spoils the result.
    let values =
        (array.is_c_contiguous() && array.data().is_aligned()).then(|| unsafe { array.as_slice() });
    Some((values?.ok()?, array.shape()))
}
