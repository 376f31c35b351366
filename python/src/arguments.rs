//! Python's values as Rust's. What is wrong with one is a `TypeError` or a `ValueError` that names it.

use std::fmt::Display;
use std::ops::RangeInclusive;

use devns::Number;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

pub type Argument<'a, 'py> = &'a Bound<'py, PyAny>;

pub fn bad_input(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// PyO3 raises `OverflowError` for a number that does not fit, which is a bad value like any other.
fn refused(name: &str, wanted: &str, value: Argument<'_, '_>, cause: Option<PyErr>) -> PyErr {
    let message = format!("{name} must be {wanted}, not {value:?}");
    match cause {
        Some(cause) if cause.is_instance_of::<PyTypeError>(value.py()) => PyTypeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn whole(name: &str, value: Argument<'_, '_>, range: RangeInclusive<u64>) -> PyResult<u64> {
    match value.extract::<u64>() {
        Ok(number) if range.contains(&number) => Ok(number),
        other => {
            let wanted = format!("a whole number from {} to {}", range.start(), range.end());
            Err(refused(name, &wanted, value, other.err()))
        }
    }
}

pub fn count(name: &str, value: Argument<'_, '_>, least: u64) -> PyResult<usize> {
    whole(name, value, least..=u32::MAX.into()).map(|count| count as usize)
}

pub fn number(name: &str, value: Argument<'_, '_>) -> PyResult<Number> {
    let float: f64 = value.extract().map_err(|cause| refused(name, "a number", value, Some(cause)))?;
    Number::try_from(float).map_err(|error| bad_input(format!("{name}: {error}")))
}
