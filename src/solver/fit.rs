//! What the solver is asked, and what it answers.

use crate::error::Error;
use crate::lanes::{Mat3, Vec3, Vector, each};
use crate::rotation::quaternion::Quat;
use crate::views::Pairs;

/// What may differ between the two frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// Vectors: `a ≈ C b`.
    Rotation,
    /// Points: `a ≈ C b + translation`.
    Rigid,
    /// Points with a scale: `a ≈ scale C b + translation`.
    Similarity,
}

impl Model {
    #[inline(always)]
    pub(crate) fn is_centred(self) -> bool {
        self != Self::Rotation
    }
}

/// The model, and the parts of a [`Fit`] that are wanted.
#[derive(Clone, Copy)]
pub struct Request {
    pub model: Model,
    pub quat: bool,
    pub matrix: bool,
    pub translation: bool,
    pub scale: bool,
    pub rssd: bool,
    pub rmsd: bool,
    /// The sensitivity and the covariance.
    pub uncertainty: bool,
}

impl Request {
    /// Whether anything is wanted but the residual, which `λ` alone can give.
    #[inline(always)]
    pub fn needs_motion(&self) -> bool {
        self.quat | self.matrix | self.translation | self.scale | self.uncertainty
    }
}

/// An answer, or one per lane. Parts that were not wanted hold anything.
#[derive(Clone, Copy)]
pub struct Fit<T> {
    pub quat: Quat<T>,
    pub translation: Vec3<T>,
    pub scale: T,
    pub rssd: T,
    pub rmsd: T,
    pub matrix: Mat3<T>,
    /// These two are NaN unless the verdict is `Unique`, and may have overflowed.
    pub sensitivity: Mat3<T>,
    pub covariance: Mat3<T>,
}

impl<T: Copy> Fit<T> {
    #[inline(always)]
    pub fn filled(x: T) -> Self {
        let square = [[x; 3]; 3];
        Self {
            quat: [x; 4],
            translation: [x; 3],
            scale: x,
            rssd: x,
            rmsd: x,
            matrix: square,
            sensitivity: square,
            covariance: square,
        }
    }
}

impl Fit<f64> {
    /// Makes the fit of identical sets exact. Rounding leaves it near this, but users test for equality.
    #[inline(always)]
    pub fn make_identity(&mut self, no_residual: bool) {
        (self.quat, self.translation, self.scale) = ([0.0, 0.0, 0.0, 1.0], [0.0; 3], 1.0);
        self.matrix = each!(i, j < 3 => f64::from(i == j));
        if no_residual {
            (self.rssd, self.rmsd) = (0.0, 0.0);
        }
    }

    /// Does that if the sets are identical.
    #[inline(always)]
    pub fn make_exact_if_identical(&mut self, pairs: &Pairs, measure: Option<&[f64]>) {
        if pairs.identical() {
            self.make_identity(measure.is_none_or(|weights| pairs.weighted(weights).identical()));
        }
    }
}

impl<V: Vector> Fit<V> {
    pub fn lane(&self, k: usize) -> Fit<f64> {
        let one = |lanes: V| lanes.lanes()[k];
        let square = |m: &Mat3<V>| m.map(|row| row.map(one));
        Fit {
            quat: self.quat.map(one),
            translation: self.translation.map(one),
            scale: one(self.scale),
            rssd: one(self.rssd),
            rmsd: one(self.rmsd),
            matrix: square(&self.matrix),
            sensitivity: square(&self.sensitivity),
            covariance: square(&self.covariance),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Unique,
    /// A lone pair or an infinite weight: there is one answer, but it has no sensitivity.
    Pinned,
    NotUnique,
}

pub type Outcome = Result<Verdict, Error>;
