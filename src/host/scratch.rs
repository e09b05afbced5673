//! Working memory, whose absence is an error and not an abort.

use crate::error::Error;

/// Lends `length` zeros from the heap.
#[cfg(not(target_os = "none"))]
pub fn on_heap<R>(
    length: usize,
    work: impl FnOnce(&mut [f64]) -> Result<R, Error>,
) -> Result<R, Error> {
    work(&mut bytemuck::try_zeroed_slice_box(length).or(Err(Error::Memory))?)
}

/// Bare metal has no heap.
#[cfg(target_os = "none")]
pub fn on_heap<R>(
    _length: usize,
    _work: impl FnOnce(&mut [f64]) -> Result<R, Error>,
) -> Result<R, Error> {
    Err(Error::Memory)
}

/// Takes them from the stack if `ROOM` is enough.
pub fn with_zeros<const ROOM: usize, R>(
    length: usize,
    work: &mut dyn FnMut(&mut [f64]) -> Result<R, Error>,
) -> Result<R, Error> {
    if length <= ROOM { work(&mut [0.0; ROOM][..length]) } else { on_heap(length, work) }
}
