//! Python's values as the cells of a table or of a VRPLIB instance.

use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList};

use crate::formats::{Cell, Entry, Sheet};

/// What is no plain number counts as its `str`.
fn cell(value: &Bound<'_, PyAny>) -> PyResult<Cell> {
    if value.is_exact_instance_of::<PyFloat>() {
        value.extract().map(Cell::Number)
    } else if value.is_exact_instance_of::<PyInt>()
        && let Ok(whole) = value.extract()
    {
        Ok(Cell::Whole(whole))
    } else {
        value.str()?.extract().map(Cell::Text)
    }
}

pub(super) fn sheet(rows: &Bound<'_, PyAny>) -> PyResult<Sheet> {
    rows.try_iter()?.map(|row| row?.try_iter()?.map(|value| cell(&value?)).collect()).collect()
}

/// A list holds the rows of a section, and anything else is a field.
pub(super) fn entry(value: &Bound<'_, PyAny>) -> PyResult<Entry> {
    if value.is_instance_of::<PyList>() {
        sheet(value).map(Entry::Section)
    } else {
        cell(value).map(Entry::Field)
    }
}
