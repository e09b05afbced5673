//! From the library's errors to Python's.

use pyo3::prelude::*;
use wahba::{Error, Status};

/// The number that `wahba.h` has for it.
pub fn code(result: &Result<Status, Error>) -> i8 {
    match result {
        Ok(Status::Ok) => 0,
        Ok(Status::NotUnique) => 1,
        Ok(Status::NoSensitivity) => 2,
        Ok(_) => 3,
        Err(error) => error.code() as i8,
    }
}

/// `problem` is the index of the problem at fault, which is empty for a single one.
pub fn raised(py: Python, error: Error, problem: Vec<usize>) -> PyErr {
    if error == Error::Memory {
        return pyo3::exceptions::PyMemoryError::new_err(error.to_string());
    }
    let details = (
        error.to_string(),
        error.code(),
        error.argument().map(|name| name.to_string()),
        error.row(),
        problem,
    );
    let made =
        py.import("wahba._errors").and_then(|errors| errors.call_method1("from_library", details));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub trait OrRaise<T> {
    fn or_raise(self, py: Python) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self, py: Python) -> PyResult<T> {
        self.map_err(|error| raised(py, error, vec![]))
    }
}
