//! The outputs of a call. Each becomes an array only when it is read, since making them all would
//! take longer than solving a short problem.

use std::ops::Range;

use numpy::ndarray::{ArrayViewD, IxDyn};
use numpy::{Element, PyArrayDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use wahba::{Error, Gradient, Output, Outputs};

/// Stands for the number of rows in a shape.
const ROWS: usize = 0;

/// What a column is for.
#[derive(Clone, Copy)]
enum Role {
    Output(Output),
    Inliers,
    ByA,
    ByB,
    ByWeights,
}

/// The name, the role and the shape for one problem. The outputs of a fit come first.
const COLUMNS: [(&str, Role, &[usize]); 15] = [
    ("quat", Role::Output(Output::Quat), &[4]),
    ("matrix", Role::Output(Output::Matrix), &[3, 3]),
    ("translation", Role::Output(Output::Translation), &[3]),
    ("scale", Role::Output(Output::Scale), &[]),
    ("rssd", Role::Output(Output::Rssd), &[]),
    ("rmsd", Role::Output(Output::Rmsd), &[]),
    ("sensitivity", Role::Output(Output::Sensitivity), &[3, 3]),
    ("covariance", Role::Output(Output::Covariance), &[3, 3]),
    ("pose_covariance", Role::Output(Output::PoseCovariance), &[7, 7]),
    ("chance", Role::Output(Output::Chance), &[]),
    ("distances", Role::Output(Output::Distances), &[ROWS]),
    ("inliers", Role::Inliers, &[ROWS]),
    ("by_a", Role::ByA, &[ROWS, 3]),
    ("by_b", Role::ByB, &[ROWS, 3]),
    ("by_weights", Role::ByWeights, &[ROWS]),
];

/// A bit for each of [`COLUMNS`].
#[derive(Clone, Copy, PartialEq)]
pub struct Wanted(u32);

impl Wanted {
    /// Every output of a fit, and those that need no rows.
    pub const ALL: Self = Self((1 << 12) - 1);
    pub const WITHOUT_ROWS: Self = Self((1 << 10) - 1);
    /// The quaternion and the two residuals, and with them the translation and the scale.
    pub const OF_VECTORS: Self = Self(0b11_0001);
    pub const OF_POINTS: Self = Self(0b11_1101);

    /// From one name or several.
    pub fn named(names: &Bound<PyAny>) -> PyResult<Self> {
        let bit = |name: &Bound<PyAny>| {
            let column = name
                .extract::<&str>()
                .ok()
                .and_then(|name| COLUMNS.iter().position(|column| column.0 == name));
            column
                .map(|k| 1 << k)
                .ok_or_else(|| PyValueError::new_err(format!("there is no output {name:?}")))
        };
        if names.is_instance_of::<PyString>() {
            return bit(names).map(Self);
        }
        names.try_iter()?.try_fold(0, |bits, name| Ok(bits | bit(&name?)?)).map(Self)
    }

    pub fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }
}

/// The output of this name.
pub fn output_named(name: &str) -> Option<Output> {
    COLUMNS.iter().find_map(|column| match column {
        (own, Role::Output(output), _) if *own == name => Some(*output),
        _ => None,
    })
}

#[pyclass(frozen, module = "wahba._native")]
pub struct Results {
    wanted: Wanted,
    leading: Vec<usize>,
    rows: usize,
    /// The columns of doubles, one after another.
    numbers: Vec<f64>,
    inliers: Vec<bool>,
    pub statuses: Vec<i8>,
}

/// The columns that are wanted, each with the values of one problem.
fn columns(wanted: Wanted, rows: usize) -> impl Iterator<Item = (usize, usize)> {
    let width = move |k: usize| {
        COLUMNS[k].2.iter().map(|&length| if length == ROWS { rows } else { length }).product()
    };
    (0..COLUMNS.len()).filter(move |k| wanted.0 >> k & 1 == 1).map(move |k| (k, width(k)))
}

impl Results {
    pub fn new(wanted: Wanted, leading: &[usize], rows: usize) -> Result<Self, Error> {
        let count: usize = leading.iter().product();
        let total = |inliers: bool| {
            let own = columns(wanted, rows)
                .filter(|(k, _)| matches!(COLUMNS[*k].1, Role::Inliers) == inliers);
            own.fold(0_usize, |total, (_, width)| total.saturating_add(width.saturating_mul(count)))
        };
        fn zeros<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>, Error> {
            bytemuck::allocation::try_zeroed_vec(length).or(Err(Error::Memory))
        }
        let (numbers, inliers, statuses) =
            (zeros(total(false))?, zeros(total(true))?, zeros(count)?);
        Ok(Self { wanted, leading: leading.to_vec(), rows, numbers, inliers, statuses })
    }

    /// The arrays for some of the problems.
    pub fn arrays(&mut self, problems: Range<usize>) -> (Outputs<'_>, Gradient<'_>) {
        let (mut outputs, mut gradient) = (Outputs::new(), Gradient::new());
        let (mut numbers, mut inliers) = (&mut self.numbers[..], &mut self.inliers[..]);
        for (k, width) in columns(self.wanted, self.rows) {
            let own = problems.start * width..problems.end * width;
            if let Role::Inliers = COLUMNS[k].1 {
                outputs = outputs.inliers(&mut std::mem::take(&mut inliers)[own]);
                continue;
            }
            let array = &mut numbers
                .split_off_mut(..self.statuses.len() * width)
                .expect("`new` made the room")[own];
            match COLUMNS[k].1 {
                Role::Output(output) => outputs = outputs.with(output, array),
                Role::ByA => gradient = gradient.by_a(array.as_chunks_mut().0),
                Role::ByB => gradient = gradient.by_b(array.as_chunks_mut().0),
                Role::ByWeights | Role::Inliers => gradient = gradient.by_weights(array),
            }
        }
        (outputs, gradient)
    }

    /// The index of a problem in the leading dimensions.
    pub fn index_of(&self, mut problem: usize) -> Vec<usize> {
        let mut index = self.leading.clone();
        for entry in index.iter_mut().rev() {
            (*entry, problem) = (problem % *entry, problem / *entry);
        }
        index
    }

    #[expect(unsafe_code, reason = "a safe array would be a copy")]
    fn lent<'py, T: Element>(
        owner: &Bound<'py, Self>,
        values: &[T],
        shape: &[usize],
    ) -> Bound<'py, PyAny> {
        let (results, shape) = (owner.get(), shape.iter());
        let own = shape.map(|&length| if length == ROWS { results.rows } else { length });
        let shape: Vec<_> = results.leading.iter().copied().chain(own).collect();
        let view = ArrayViewD::from_shape(IxDyn(&shape), &values[..shape.iter().product()])
            .expect("the lengths agree");
        // SAFETY: the owner is frozen, so its vectors stay where they are, and Rust reads none of them again.
        unsafe { PyArrayDyn::borrow_from_array(&view, owner.clone().into_any()) }.into_any()
    }
}

#[pymethods]
impl Results {
    /// The array of this name, or `None` if it was not computed.
    fn get<'py>(this: &Bound<'py, Self>, name: &str) -> Option<Bound<'py, PyAny>> {
        let (results, mut start) = (this.get(), 0);
        if name == "status" {
            return Some(Self::lent(this, &results.statuses, &[]));
        }
        for (k, width) in columns(results.wanted, results.rows) {
            match COLUMNS[k] {
                (own, Role::Inliers, shape) if own == name => {
                    return Some(Self::lent(this, &results.inliers, shape));
                }
                (_, Role::Inliers, _) => {}
                (own, _, shape) if own == name => {
                    return Some(Self::lent(this, &results.numbers[start..], shape));
                }
                _ => start += width * results.statuses.len(),
            }
        }
        None
    }
}
