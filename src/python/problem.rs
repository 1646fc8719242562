//! An instance as Python holds it.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use super::guarded;
use crate::formats::{Labels, Numbering};
use crate::model::{Definition, Matrix, Time};
use crate::run::Failure;
use crate::run::InMemory;
use crate::run::settings::Overrides;
use crate::store::to_json;
use crate::{Arrays, Conventions, Instance, Loaded, ProblemSettings, Route, Settings, VehicleFigures};

/// An instance, with the keys of `[problem]` under which it was read.
#[pyclass(frozen, module = "vrplab._native")]
pub(super) struct Problem {
    loaded: Loaded,
    asked: ProblemSettings,
}

/// A problem on its way to another process.
#[derive(Serialize, Deserialize)]
struct Packed {
    data: Definition,
    /// Serde leaves it out of `data`.
    travel_time: Option<Matrix<Time>>,
    conventions: Conventions,
    warnings: Vec<String>,
    labels: Labels,
    numbering: Numbering,
    asked: ProblemSettings,
}

impl Problem {
    pub fn instance(&self) -> &Instance {
        &self.loaded.instance
    }

    /// Its run under `settings`, which `extend` adds to.
    pub fn run(&self, settings: &[String], extend: impl FnOnce(&mut Settings)) -> Result<InMemory, Failure> {
        InMemory::new(self.loaded.clone(), &self.asked, Overrides::read(settings)?, extend)
    }

    fn load(
        py: Python<'_>,
        path: &Path,
        settings: &[String],
        load: impl FnOnce(&ProblemSettings) -> Result<Loaded, crate::FormatError> + Send,
    ) -> PyResult<Self> {
        let load = || {
            let asked = Overrides::read(settings)?.problem(path)?;
            Ok(Self { loaded: load(&asked)?, asked })
        };
        Ok(py.detach(|| guarded(load))?)
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, settings: Vec<String>) -> PyResult<Self> {
        Self::load(py, &path, &settings, |asked| crate::read_problem(&path, asked))
    }

    #[staticmethod]
    fn build(py: Python<'_>, arrays: Arrays, settings: Vec<String>) -> PyResult<Self> {
        Self::load(py, Path::new(&arrays.name), &settings, |asked| crate::build_instance(&arrays, asked))
    }

    /// The same problem under another name, and with no word of the temporary files in `folder` that it came from.
    fn without_files(&self, name: Option<String>, folder: &str) -> Self {
        let (mut loaded, mut asked) = (self.loaded.clone(), self.asked.clone());
        if let Some(name) = name.map(|name| name.replace(char::is_control, " ")) {
            loaded.instance = Instance::new(Definition { name, ..loaded.instance.definition().clone() });
        }
        loaded.warnings.iter_mut().for_each(|warning| *warning = warning.replace(folder, ""));
        (asked.distances, asked.times) = (None, None);
        Self { loaded, asked }
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        let Packed { data, travel_time, conventions, warnings, labels, numbering, asked } =
            serde_json::from_str(text).map_err(Failure::bad_input)?;
        let instance = guarded(|| Ok(Instance::new(Definition { travel_time, ..data })))?;
        Ok(Self { loaded: Loaded { instance, conventions, warnings, labels, numbering }, asked })
    }

    fn to_json(&self) -> String {
        let Loaded { instance, conventions, warnings, labels, numbering } = self.loaded.clone();
        let mut data = instance.definition().clone();
        let (travel_time, asked) = (data.travel_time.take(), self.asked.clone());
        to_json(&Packed { data, travel_time, conventions, warnings, labels, numbering, asked })
    }

    fn to_vrplib(&self) -> String {
        crate::write_instance(self.instance())
    }

    fn arrays(&self) -> Arrays {
        self.instance().arrays()
    }

    fn vehicle_types(&self) -> Vec<VehicleFigures> {
        self.instance().vehicle_types()
    }

    fn check(&self, routes: Vec<Route>) -> PyResult<f64> {
        let solution = guarded(|| self.instance().check(routes).map_err(Failure::bad_input))?;
        Ok(self.instance().to_file_units(solution.cost))
    }

    #[getter]
    fn name(&self) -> &str {
        self.instance().name()
    }

    #[getter]
    fn customers(&self) -> usize {
        self.instance().customer_count()
    }

    #[getter]
    fn depot_count(&self) -> usize {
        self.instance().definition().distance.size() - self.customers()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.loaded.warnings.clone()
    }
}
