//! A result as a map of vectors.

use crate::lanes::{
    ByComponent, Isa, Mat3, One, Vec3, Vector, dot, each, exponent, on_level, times_power_of_two,
};
use crate::rotation::quaternion::{self, Quat};
use crate::views::{Destination, Element, Layout, Set};

/// `v ↦ scale C v + translation`.
pub struct Motion<L = f64> {
    pub rotation: Mat3<L>,
    translation: Vec3<L>,
    scale: L,
}

impl Motion {
    /// `quat` may have any length. All is NaN if it is 0 or not finite.
    pub fn new(quat: Quat<f64>, translation: Vec3<f64>, scale: f64) -> Self {
        let size = quat.iter().fold(0.0, |size, x| x.abs().max(size));
        let quat = quat.map(|x| times_power_of_two(x, -exponent(size)));
        let rotation = quaternion::matrix::<_, ByComponent<_>>(quat).rows();
        Self { rotation, translation, scale }
    }

    /// Each row is read before it is written, so the two may be the same.
    #[inline(never)]
    pub fn apply<T: Element>(&self, vectors: &Set, result: &mut Destination<T>) {
        // The commonest layouts get loops of their own, without the tests for the layout inside.
        macro_rules! try_as {
            ($layout:expr) => {
                on_level!(isa => isa.apart(#[inline(always)] || {
                    let (vectors, mut result) = (vectors.known_as($layout)?, result.known_as($layout)?);
                    self.apply_with(isa, vectors, &mut result);
                    Some(())
                }))
            };
        }
        if try_as!(Layout::of(T::PRECISION, 3, 1)).is_none()
            && try_as!(Layout::of(T::PRECISION, 1, 0)).is_none()
        {
            on_level!(isa => isa.apart(#[inline(always)] || self.apply_with(isa, *vectors, result)))
        }
    }

    #[inline(always)]
    fn apply_with<S: Isa, T: Element>(&self, isa: S, vectors: Set, result: &mut Destination<T>) {
        let (wide, one) = (self.in_lanes::<S::Wide>(isa), self.in_lanes::<One<S>>(isa));
        let mut row = 0;
        while row < vectors.len().saturating_sub(S::Wide::LANES - 1) {
            result.put_rows(isa, row, wide.moved(vectors.rows(isa, row)));
            row += S::Wide::LANES;
        }
        for row in row..vectors.len() {
            let given = vectors.row(row);
            let moved = one.moved(each!(i < 3 => One::all(isa, given[i])));
            result.put_row(row, each!(i < 3 => moved[i].first()));
        }
    }

    #[inline(always)]
    fn in_lanes<V: Vector>(&self, isa: V::Isa) -> Motion<V> {
        Motion {
            rotation: each!(i, j < 3 => V::all(isa, self.rotation[i][j])),
            translation: each!(i < 3 => V::all(isa, self.translation[i])),
            scale: V::all(isa, self.scale),
        }
    }
}

impl<V: Vector> Motion<V> {
    /// The translation comes last, so that a far one rounds the result only once.
    #[inline(always)]
    fn moved(&self, v: Vec3<V>) -> Vec3<V> {
        each!(i < 3 => self.scale.madd(dot(self.rotation[i], v), self.translation[i]))
    }
}
