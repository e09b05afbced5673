//! Running sums.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Side, packed};
use crate::failure::{OrRaise, code};
use crate::fitting::LONG_CALL;
use crate::options::Options;
use crate::results::{Results, Wanted};

/// A value: each change returns new sums.
#[pyclass(frozen, module = "wahba._native")]
pub struct Sums(wahba::Sums);

impl Sums {
    fn changed(
        &self,
        change: impl FnOnce(&mut wahba::Sums) -> Result<(), wahba::Error>,
    ) -> Result<Self, wahba::Error> {
        let mut sums = self.0;
        change(&mut sums).map(|()| Self(sums))
    }
}

#[pymethods]
impl Sums {
    #[new]
    fn new(py: Python, stored: [f64; 64]) -> PyResult<Self> {
        wahba::Sums::from_array(&stored).map(Self).or_raise(py)
    }

    fn stored(&self) -> [f64; 64] {
        self.0.to_array()
    }

    /// The sums of these rows alone. The arrays are one problem that can be read in place.
    #[staticmethod]
    fn of_rows(
        a: &Bound<PyAny>,
        b: &Bound<PyAny>,
        weights: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let (py, misshapen) =
            (a.py(), || PyValueError::new_err("an array cannot be read in place"));
        let (a, b) = Side::of(a).zip(Side::of(b)).ok_or_else(misshapen)?;
        let weights = weights
            .map(|weights| packed(weights).ok_or_else(misshapen))
            .transpose()?
            .map(|packed| packed.0);
        let add = || {
            Self(wahba::Sums::new())
                .changed(|sums| sums.add(a.problems(0, 1)?, b.problems(0, 1)?, weights))
        };
        if a.rows() >= LONG_CALL { py.detach(add) } else { add() }.or_raise(py)
    }

    fn merged(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.changed(|sums| sums.merge(&other.0)).or_raise(py)
    }

    fn faded(&self, py: Python, factor: f64) -> PyResult<Self> {
        self.changed(|sums| sums.fade(factor)).or_raise(py)
    }

    fn solve(
        &self,
        py: Python,
        model: &str,
        keywords: &Bound<PyDict>,
    ) -> PyResult<(Results, bool)> {
        let options = Options::read(
            model,
            keywords,
            &["skip_nan", "threshold", "threads", "measure_weights", "keep_going"],
        )?;
        let wanted = options.outputs.unwrap_or(Wanted::WITHOUT_ROWS);
        if !wanted.is_within(Wanted::WITHOUT_ROWS) {
            return Err(PyValueError::new_err(
                "sums have no outputs for each row, since the rows are gone",
            ));
        }
        let mut results = Results::new(wanted, &[], 0).or_raise(py)?;
        let status =
            code(&Ok(self.0.solve_into(options.family, results.arrays(0..1).0).or_raise(py)?));
        results.statuses[0] = if status == 2 && options.outputs.is_none() { 0 } else { status };
        Ok((results, status == 1))
    }
}
