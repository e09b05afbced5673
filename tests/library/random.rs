//! Seeded problems.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;
use wahba::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use wahba::{Alignment, Batch, Error, Model, Sums, Vectors};

pub type Vector = Vector3<f64>;
pub const MODELS: [Model; 3] = [Model::Rotation, Model::Rigid, Model::Similarity];

#[derive(Clone, Debug)]
pub struct Problem {
    pub model: Model,
    pub a: Vec<Vector>,
    pub b: Vec<Vector>,
    pub weights: Option<Vec<f64>>,
}

impl Problem {
    /// Each row holds `a`, then `b`.
    pub fn of_rows(model: Model, rows: &[[f64; 6]]) -> Self {
        let side =
            |at: usize| rows.iter().map(|row| Vector::from_row_slice(&row[at..at + 3])).collect();
        Self { model, a: side(0), b: side(3), weights: None }
    }

    pub fn solve(&self) -> Result<Alignment, Error> {
        let align = match self.model {
            Model::Rotation => wahba::align_vectors,
            Model::Rigid => wahba::align_points,
            _ => wahba::align_points_scaled,
        };
        align(&self.a, &self.b, self.weights.as_deref())
    }

    /// As the second of two problems that share `b`.
    pub fn in_batch(&self) -> Result<Alignment, Error> {
        let twice = self.a.repeat(2);
        let batch = Batch::new(self.model, Vectors::batch(&twice, self.a.len())?, &self.b);
        self.weights.as_ref().map_or(batch, |weights| batch.weights(weights)).solve()?[1]
    }

    pub fn sums(&self, rows: std::ops::Range<usize>) -> Result<Sums, Error> {
        let mut sums = Sums::new();
        sums.add(
            &self.a[rows.clone()],
            &self.b[rows.clone()],
            self.weights.as_ref().map(|w| &w[rows]),
        )?;
        Ok(sums)
    }

    /// The sums of each row on its own, merged in turn.
    pub fn streamed(&self) -> Result<Sums, Error> {
        (0..self.a.len()).try_fold(Sums::new(), |mut sums, row| {
            sums.merge(&self.sums(row..row + 1)?).map(|()| sums)
        })
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// The rows with these indices.
    pub fn picked(&self, rows: impl Iterator<Item = usize> + Clone) -> Self {
        Self {
            model: self.model,
            a: rows.clone().map(|row| self.a[row]).collect(),
            b: rows.clone().map(|row| self.b[row]).collect(),
            weights: self.weights.as_ref().map(|weights| rows.map(|row| weights[row]).collect()),
        }
    }
}

pub struct Random(pub Pcg64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Ten to a power between these two.
    pub fn decade(&mut self, low: f64, high: f64) -> f64 {
        10_f64.powf(self.0.random_range(low..=high))
    }

    pub fn vector(&mut self) -> Vector {
        Vector::from_fn(|_, _| self.normal())
    }

    pub fn rotation(&mut self) -> UnitQuaternion<f64> {
        UnitQuaternion::from_quaternion(Quaternion::from_parts(self.normal(), self.vector()))
    }

    /// A well-posed problem with moderate noise.
    pub fn ordinary(&mut self, model: Model, n: usize, weighted: bool) -> Problem {
        let (turn, shift) = (self.rotation(), self.vector() * f64::from(model != Model::Rotation));
        let b: Vec<_> = (0..n).map(|row| 0.3 * self.vector() + Vector::ith(row % 3, 2.0)).collect();
        let a = b.iter().map(|b| turn * b + shift + 0.05 * self.vector()).collect();
        Problem {
            model,
            a,
            b,
            weights: weighted.then(|| (0..n).map(|_| self.decade(-0.5, 0.5)).collect()),
        }
    }

    /// Any shape, noise, unit and offset, often near where one tier hands over to the next.
    pub fn awkward(&mut self, model: Model, n: usize, weighted: bool) -> Problem {
        let mut maybe = |low, high| if self.below(2) == 0 { 1.0 } else { self.decade(low, high) };
        let shape = Vector::new(1.0, maybe(-3.0, 0.0), maybe(-3.0, 0.0));
        let (length, ratio, grading) =
            (maybe(-40.0, 40.0), maybe(-3.0, 3.0), maybe(0.0, 6.0).log10());
        let offset = f64::from(model != Model::Rotation) * maybe(-1.0, 8.0);
        let noise =
            if self.below(2) == 0 { self.decade(-17.0, 1.0) } else { self.decade(-4.0, 0.0) };
        let mirror = Vector::new(1.0, 1.0, self.one_of(&[1.0, 1.0, 1.0, -1.0]));
        let (bias, distinct) = (self.one_of(&[0.0, 0.0, 5.0]), self.one_of(&[n, n, n, 3, 4]));
        let (turns, shifts) = ([self.rotation(), self.rotation()], [self.vector(), self.vector()]);
        let mut problem = Problem { model, a: vec![], b: vec![], weights: weighted.then(Vec::new) };
        for _ in 0..distinct {
            let v = (self.vector() + Vector::x() * bias).component_mul(&shape);
            let noisy = v.component_mul(&mirror) + noise * self.vector();
            problem.a.push((turns[0] * noisy + offset * shifts[0]) * length * ratio);
            problem.b.push((turns[1] * v + offset * shifts[1]) * length);
            problem.weights.iter_mut().for_each(|weights| weights.push(self.decade(-grading, 0.1)));
        }
        problem.picked((0..n).map(|row| row % distinct))
    }
}
