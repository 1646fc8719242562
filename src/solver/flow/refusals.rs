//! The settings and instances that the flow formulations cannot serve.

use crate::cuts::CutFamily;
use crate::model::Instance;
use crate::solver::settings::Refusal;
use crate::solver::{Formulation, Settings};

fn is_flow(settings: &Settings) -> bool {
    matches!(settings.formulation, Formulation::TwoIndex | Formulation::TwoCommodity)
}

/// A value as the user writes it, in its quotes.
fn quoted(value: impl serde::Serialize) -> String {
    serde_json::json!(value).to_string()
}

pub(in crate::solver) fn validate(settings: &Settings) -> Result<(), Refusal> {
    let refuse = |reason| Err(Refusal { key: "cuts", reason });
    let formulation = quoted(settings.formulation);
    let has_tableau =
        !matches!(settings.formulation, Formulation::SetPartitioning | Formulation::TwoCommodity);
    if settings.cuts.contains(&CutFamily::Gomory) && !has_tableau {
        return refuse(format!(
            "has \"gomory\", which needs the \"two-index\" formulation, not {formulation}"
        ));
    }
    // The default list stands for "what applies", so that changing the formulation alone works.
    let on_routes = settings.cuts.iter().find(|&&family| !family.is_on_arcs() && family != CutFamily::Gomory);
    match on_routes.filter(|_| is_flow(settings) && settings.cuts != Settings::default().cuts) {
        Some(family) => refuse(format!(
            "has {}, which is stated on routes, and the {formulation} formulation has only edges",
            quoted(family)
        )),
        None => Ok(()),
    }
}

pub(in crate::solver) fn validate_for(settings: &Settings, instance: &Instance) -> Result<(), Refusal> {
    if !is_flow(settings) || instance.is_symmetric_cvrp() {
        return Ok(());
    }
    let obstacle = match instance.data() {
        data if data.windows.is_some() => "time windows",
        data if data.route_limit.is_some() => "a limit on the length of a route",
        _ => "an asymmetric distance matrix",
    };
    let reason = format!(
        "{} solves only the symmetric CVRP, and {} has {obstacle}; use \"set-partitioning\" or \"auto\"",
        quoted(settings.formulation),
        instance.name()
    );
    Err(Refusal { key: "formulation", reason })
}
