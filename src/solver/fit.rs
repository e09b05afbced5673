//! What the solver is asked, and what it answers.

use super::Family;
use crate::error::Error;
use crate::lanes::{Mat3, Vec3, Vector, each};
use crate::rotation::quaternion::Quat;
use crate::views::Pairs;

/// The motions to choose from, and the parts of a [`Fit`] that are wanted.
#[derive(Clone, Copy)]
pub struct Request {
    pub family: Family,
    pub quat: bool,
    pub matrix: bool,
    pub translation: bool,
    pub scale: bool,
    pub rssd: bool,
    pub rmsd: bool,
    /// The sensitivity and the covariance.
    pub uncertainty: bool,
    pub frame: bool,
}

impl Request {
    /// For no output at all.
    #[inline(always)]
    pub fn new(family: Family) -> Self {
        let [quat, matrix, translation, scale, rssd, rmsd, uncertainty, frame] = [false; 8];
        Self { family, quat, matrix, translation, scale, rssd, rmsd, uncertainty, frame }
    }

    /// The same, and all that it takes to place the rows: the matrix, the scale and the frame.
    #[inline(always)]
    pub fn placing_rows(&self) -> Self {
        Self { matrix: true, scale: true, frame: true, ..*self }
    }

    #[inline(always)]
    pub fn is_centred(&self) -> bool {
        self.family.model.is_centred()
    }

    /// Whether anything is wanted but the residual, which `λ` alone can give.
    #[inline(always)]
    pub fn needs_motion(&self) -> bool {
        self.quat | self.matrix | self.translation | self.scale | self.uncertainty | self.frame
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
    pub frame: Frame<T>,
}

/// What the fit was taken about. In the rotation model that is zero, and nothing here varies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame<T> {
    /// The weighted mean of each set, or the pivot, is `centre + rest`. That keeps its digits far from zero.
    pub centre: [Vec3<T>; 2],
    pub rest: [Vec3<T>; 2],
    /// `1 / Σ w` in the point models: the variance of a mean.
    pub mean_variance: T,
    /// `1 / Σ w |b|²` about the centre, if the scale is fitted: its variance.
    pub scale_variance: T,
    /// The root in the bound on the rssd, or somewhat less. It is set in every model.
    pub size: T,
}

impl<T: Copy> Frame<T> {
    #[inline(always)]
    pub fn filled(x: T) -> Self {
        Self {
            centre: [[x; 3]; 2],
            rest: [[x; 3]; 2],
            mean_variance: x,
            scale_variance: x,
            size: x,
        }
    }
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
            frame: Frame::filled(x),
        }
    }
}

impl Fit<f64> {
    /// Makes the fit of identical sets exact. Rounding leaves it near this, but users test for equality.
    #[inline(always)]
    pub fn make_identity(&mut self, no_residual: bool) {
        (self.quat, self.translation, self.scale) = ([0.0, 0.0, 0.0, 1.0], [0.0; 3], 1.0);
        self.matrix = each!(i, j < 3 => f64::from(i == j));
        (self.frame.centre[0], self.frame.rest[0]) = (self.frame.centre[1], self.frame.rest[1]);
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
            frame: Frame {
                centre: self.frame.centre.map(|point| point.map(one)),
                rest: self.frame.rest.map(|point| point.map(one)),
                mean_variance: one(self.frame.mean_variance),
                scale_variance: one(self.frame.scale_variance),
                size: one(self.frame.size),
            },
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
