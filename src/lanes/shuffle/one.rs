//! One lane: portable code, for a CPU with no SIMD that we know.

pub use super::two::{cycled_three, load_three};
pub use super::{cycled, join_singles, tripled};
pub use {unchanged as join, unchanged as split};

use crate::lanes::{Isa, One, each};

#[inline(always)]
pub fn unchanged<S: Isa>(_: S, row: [One<S>; 3]) -> [One<S>; 3] {
    row
}

#[inline(always)]
pub fn split_singles<S: Isa>(isa: S, packed: &[f32]) -> [One<S>; 3] {
    each!(k < 3 => widen(isa, &packed[k..]))
}

#[inline(always)]
pub fn widen<S: Isa>(isa: S, singles: &[f32]) -> One<S> {
    One(isa, singles[0].into())
}

#[inline(always)]
pub fn transposed<S: Isa>(isa: S, tile: impl Fn(usize) -> [f64; 4]) -> [One<S>; 4] {
    tile(0).map(|value| One(isa, value))
}

#[inline(always)]
pub fn totals<S: Isa>(_: S, vectors: [One<S>; 4]) -> [f64; 4] {
    vectors.map(|vector| vector.1)
}
