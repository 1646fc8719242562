//! `solver.start`: from the name of a solution file to the routes that a run starts from.

use std::path::Path;

use super::setting::Setting;
use crate::formats::{Numbering, read_solution_for};
use crate::model::{Instance, Route};
use crate::run::InputError;

/// The routes in `file`, in an order that does not depend on how it lists them. Their vehicle types are not
/// kept: the run gives them the cheapest.
pub(in crate::run) fn routes(
    setting: &Setting,
    file: &Path,
    instance: &Instance,
    numbering: &Numbering,
) -> Result<Vec<Route>, InputError> {
    let stated = read_solution_for(file, numbering).map_err(|cause| setting.refuse(cause))?;
    let solution = instance.check(stated.routes).map_err(|violation| {
        setting.refuse(format!("{} is no solution of {}: {violation}", file.display(), instance.name()))
    })?;
    let mut routes = solution.routes;
    routes.sort();
    Ok(routes)
}
