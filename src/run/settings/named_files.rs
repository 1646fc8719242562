//! The settings that name a file for each instance: a solution to start from, or a table's matrices.

use std::path::{Path, PathBuf};

use super::setting::Setting;

pub(crate) const START: &str = "solver.start";
pub(crate) const DISTANCES: &str = "problem.distances";
pub(crate) const TIMES: &str = "problem.times";
/// Stands for no file, to undo a weaker layer's.
pub(crate) const NO_FILE: &str = "none";
/// In the name, this stands for that of the instance's file without its extension.
pub(crate) const PLACEHOLDER: &str = "{instance}";

/// The name of the file that `setting` gives, if it does.
pub(crate) fn name_in(setting: &Setting) -> Option<&str> {
    setting
        .value
        .as_str()
        .filter(|&name| [START, DISTANCES, TIMES].contains(&&*setting.key) && name != NO_FILE)
}

/// The file that `setting` names for the instance in `instance_file`. `folder` is that of the experiment.
pub(crate) fn file_of(setting: &Setting, folder: &Path, instance_file: &Path) -> PathBuf {
    let stem = instance_file.file_stem().unwrap_or_default().to_string_lossy();
    setting.folder(folder).join(name_in(setting).unwrap_or_default().replace(PLACEHOLDER, &stem))
}
