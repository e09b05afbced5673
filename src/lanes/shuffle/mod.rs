//! The shuffles that differ with the vector width. See [`Isa`](super::Isa) for what they do.

#[cfg(simd = "x86")]
pub mod eight;
#[cfg(simd = "x86")]
#[cfg_attr(test, expect(unused, reason = "unit tests give AVX2 eight lanes"))]
pub mod four;
#[cfg(simd = "none")]
pub mod one;
#[allow(unused, reason = "portable code takes only a part of it")]
pub mod two;

use super::{Isa, Vector, each};

/// These hold for any width, and leave it to the compiler to find the shuffles.
#[inline(always)]
pub fn cycled<V: Vector>(isa: V::Isa, packed: [V; 3]) -> [[V; 3]; 2] {
    each!(turn < 2 => each!(i < 3 => V::gather(isa, #[inline(always)] |k| {
        let at = V::LANES * i + k;
        let from = at - at % 3 + (at + turn + 1) % 3;
        packed[from / V::LANES].lanes()[from % V::LANES]
    })))
}

#[inline(always)]
pub fn tripled<V: Vector>(isa: V::Isa, values: V) -> [V; 3] {
    each!(i < 3 => V::gather(isa, #[inline(always)] |k| values.lanes()[(V::LANES * i + k) / 3]))
}

#[inline(always)]
pub fn join_singles<S: Isa>(isa: S, components: [S::Wide; 3], packed: &mut [f32]) {
    let (doubles, lanes) = (isa.join_triples(components), S::Wide::LANES);
    for k in 0..3 * lanes {
        packed[k] = doubles[k / lanes].lanes()[k % lanes] as f32;
    }
}
