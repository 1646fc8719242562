//! `solver.start`: from the name of a solution file to the routes that a run starts from.

use std::path::{Path, PathBuf};

use super::InputError;
use super::setting::Setting;
use crate::formats::read_solution;
use crate::model::{Instance, Route};

pub(super) const START: &str = "solver.start";
/// Stands for no solution, to undo a weaker layer's.
pub(super) const NO_START: &str = "none";
/// In the name, this stands for that of the instance's file without its extension.
pub(super) const PLACEHOLDER: &str = "{instance}";

/// The name of a file that `setting` gives as the start, if it does.
pub(super) fn name_in(setting: &Setting) -> Option<&str> {
    setting.value.as_str().filter(|&name| setting.key == START && name != NO_START)
}

/// The file that `setting` names for the instance in `instance_file`. `folder` is that of the experiment.
pub(super) fn file_of(setting: &Setting, folder: &Path, instance_file: &Path) -> PathBuf {
    let stem = instance_file.file_stem().unwrap_or_default().to_string_lossy();
    setting.folder(folder).join(name_in(setting).unwrap_or_default().replace(PLACEHOLDER, &stem))
}

/// The routes in `file`, in an order that does not depend on how it lists them.
pub(super) fn routes(setting: &Setting, file: &Path, instance: &Instance) -> Result<Vec<Route>, InputError> {
    let stated = read_solution(file).map_err(|cause| setting.refuse(cause))?;
    let solution = instance.check(stated.routes).map_err(|violation| {
        setting.refuse(format!("{} is no solution of {}: {violation}", file.display(), instance.name()))
    })?;
    let mut routes = solution.routes;
    routes.sort();
    Ok(routes)
}
