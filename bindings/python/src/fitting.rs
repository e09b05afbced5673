//! Fits, their gradients, and applying them.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wahba::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use wahba::{Alignment, Batch, Error, Output};

use crate::arrays::{Side, packed};
use crate::failure::{OrRaise, code, raised};
use crate::options::Options;
use crate::results::{Results, Wanted, output_named};

/// Below this many rows in all, letting go of the GIL takes longer than the call.
pub const LONG_CALL: usize = 2000;

/// From this many problems on, the larger outputs are left until they are read. They take up to
/// twenty times as long as the others.
const LARGE_BATCH: usize = 1000;

/// Returns the results, whether any has a warning to give, and whether outputs were left.
/// It returns `None` unless `a` and `b`
/// are arrays of one shape that can be read in place, and the weights are packed doubles for one
/// problem or for each. `derivatives`, by name, are packed doubles for each.
#[pyfunction]
#[pyo3(signature = (model, a, b, weights, keywords, derivatives=None))]
pub fn solve(
    model: &str,
    a: &Bound<PyAny>,
    b: &Bound<PyAny>,
    weights: Option<&Bound<PyAny>>,
    keywords: &Bound<PyDict>,
    derivatives: Option<Vec<(String, Bound<PyAny>)>>,
) -> PyResult<Option<(Results, bool, bool)>> {
    let (py, options) = (a.py(), Options::read(model, keywords, &[])?);
    let (Some(a), Some(b)) = (Side::of(a), Side::of(b)) else { return Ok(None) };
    let (leading, n) = (a.leading(), a.rows());
    let given = [weights, options.measure_weights.as_ref()].map(|weights| {
        let Some(weights) = weights else { return Some(None) };
        let (values, shape) = packed::<f64>(weights)?;
        shape
            .split_last()
            .is_some_and(|(&rows, own)| rows == n && (own.is_empty() || own == leading))
            .then_some(Some(values))
    });
    let ([Some(weights), Some(measure)], true) = (given, (leading, n) == (b.leading(), b.rows()))
    else {
        return Ok(None);
    };
    let defers = options.outputs.is_none()
        && options.for_rows.threshold == 0.0
        && leading.iter().product::<usize>() >= LARGE_BATCH;
    let wanted = options.outputs.unwrap_or(match (defers, model) {
        (false, _) => Wanted::ALL,
        (true, "rotation") if options.family == wahba::Model::Rotation.into() => Wanted::OF_VECTORS,
        (true, _) => Wanted::OF_POINTS,
    });
    if derivatives.is_none() && !wanted.is_within(Wanted::ALL) {
        return Err(PyValueError::new_err("derivatives by the input come from wahba.gradient"));
    }
    let seeds = derivatives.as_deref().map(seeds).transpose()?;
    if n == 0 {
        return Err(raised(py, Error::Empty, vec![]));
    }

    let mut results = Results::new(wanted, leading, n).or_raise(py)?;
    let (family, for_rows, count) = (options.family, options.for_rows, results.statuses.len());
    let run: usize = leading[leading.len() - a.mergeable().min(b.mergeable())..].iter().product();
    let (mut first_error, mut warns, is_named) = (None, false, options.outputs.is_some());
    let mut solve_all = || {
        for first in (0..count).step_by(run.max(1)) {
            let own = |values| part(values, n, count, first..first + run);
            let batch = Batch::new(family, a.problems(first, run)?, b.problems(first, run)?);
            let batch = for_rows.applied(batch, [weights.map(own), measure.map(own)]);
            let (outputs, gradient) = results.arrays(first..first + run);
            let statuses = match &seeds {
                None => batch.solve_into(outputs)?,
                Some(seeds) => {
                    let given = seeds.iter().fold(gradient, |gradient, &(output, values)| {
                        gradient
                            .given(output, part(values, output.width(n), count, first..first + run))
                    });
                    batch.differentiate(given, outputs)?
                }
            };
            for (problem, status) in
                (first..).zip(&statuses).filter(|(_, status)| **status != Ok(wahba::Status::Ok))
            {
                // A missing sensitivity is news only to a caller who named it.
                results.statuses[problem] =
                    if code(status) == 2 && !is_named { 0 } else { code(status) };
                warns |= matches!(code(status), 1 | 3);
                first_error = first_error.or(status.err().map(|error| (error, problem)));
            }
        }
        Ok(())
    };
    let is_long = count.saturating_mul(n) >= LONG_CALL || for_rows.threshold != 0.0;
    if is_long { py.detach(solve_all) } else { solve_all() }.or_raise(py)?;
    match first_error {
        Some((error, problem)) if !options.keep_going => {
            Err(raised(py, error, results.index_of(problem)))
        }
        _ => Ok(Some((results, warns && !options.keep_going, defers))),
    }
}

fn seeds<'a>(derivatives: &'a [(String, Bound<PyAny>)]) -> PyResult<Vec<(Output, &'a [f64])>> {
    let seed =
        |(name, values): &'a (String, Bound<PyAny>)| Some((output_named(name)?, packed(values)?.0));
    derivatives
        .iter()
        .map(seed)
        .collect::<Option<_>>()
        .ok_or_else(|| PyValueError::new_err("a derivative is misshapen"))
}

/// The values of some of `count` problems, unless all share them.
fn part(values: &[f64], width: usize, count: usize, problems: std::ops::Range<usize>) -> &[f64] {
    if values.len() == width * count {
        &values[width * problems.start..width * problems.end]
    } else {
        values
    }
}

/// The rows of the matrix of each quaternion.
#[pyfunction]
pub fn matrices<'py>(quat: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let rows = |&quat| rotation(quat).inverse().to_rotation_matrix().into_inner().data.0;
    let all: Vec<_> = quat.as_slice()?.as_chunks().0.iter().map(rows).collect();
    Ok(PyArray1::from_vec(quat.py(), all.into_flattened().into_flattened()))
}

fn rotation(quat: [f64; 4]) -> UnitQuaternion<f64> {
    UnitQuaternion::new_unchecked(Quaternion::from(quat))
}

/// Moves each of `vectors`, which is in C order, by its own motion.
#[pyfunction]
pub fn apply(
    py: Python,
    quat: PyReadonlyArray2<f64>,
    translation: PyReadonlyArray2<f64>,
    scale: PyReadonlyArray1<f64>,
    mut vectors: PyReadwriteArray3<f64>,
) -> PyResult<()> {
    let (quat, translation, scale) = (quat.as_slice()?, translation.as_slice()?, scale.as_slice()?);
    let rows: &mut [[f64; 3]] = vectors.as_slice_mut()?.as_chunks_mut().0;
    let n = rows.len() / scale.len().max(1);
    py.detach(|| {
        for (k, rows) in rows.chunks_mut(n.max(1)).enumerate() {
            let mut motion = Alignment::default();
            motion.rotation = rotation(quat.as_chunks().0[k]);
            (motion.translation, motion.scale) =
                (Vector3::from(translation.as_chunks::<3>().0[k]), scale[k]);
            motion.apply(rows);
        }
    });
    Ok(())
}
