//! Checks anyone's solution file against an instance file, and looks for the convention under
//! which a wrong one would be right.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::conventions::{Conventions, Distance, FleetRule, Vehicles};
use super::draft::Draft;
use super::error::{Fault, FormatError};
use super::sol::{self, StatedSolution};
use super::{Loaded, ProblemSettings, read_draft, read_text, tour};
use crate::model::{DEPOT, Instance, Route};

/// The conventions to try on a wrong solution, the most usual first.
const USUAL_ROUNDINGS: [Distance; 7] = [
    Distance::Exact,
    Distance::Round(0),
    Distance::Trunc(1),
    Distance::Trunc(0),
    Distance::Ceil(0),
    Distance::Round(1),
    Distance::Round(2),
];

/// The findings on one solution. It prints as a few lines for a person.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Verdict {
    pub instance: String,
    /// Whether the routes are feasible and any stated cost is theirs.
    pub valid: bool,
    pub feasible: bool,
    /// The cost of the routes, if they are feasible.
    pub cost: Option<f64>,
    pub stated_cost: Option<f64>,
    pub routes: usize,
    /// What is wrong.
    pub fault: Option<String>,
    /// The setting, as `KEY=VALUE`, under which the solution is valid.
    pub valid_with: Option<String>,
    /// Another numbering of the customers that the solution seems to use.
    pub hint: Option<String>,
    pub problem: Conventions,
    /// Those about the instance, and then those about the solution.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub instance_warnings: usize,
}

/// An error means that a file cannot be read; a wrong solution is a verdict.
pub(crate) fn check_solution(
    instance: &Path,
    solution: &Path,
    settings: &ProblemSettings,
) -> Result<Verdict, FormatError> {
    let draft = read_draft(instance, settings)?;
    let stated = parse_solution(&read_text(solution)?, &draft).map_err(|fault| fault.in_file(solution))?;
    examine(&draft, &stated, &settings.conventions()).map_err(|fault| fault.in_file(instance))
}

pub(super) fn parse_solution(text: &str, draft: &Draft) -> Result<StatedSolution, Fault> {
    if tour::recognises(text) { tour::parse(text, draft) } else { sol::parse(text) }
}

pub(super) fn examine(
    draft: &Draft,
    stated: &StatedSolution,
    conventions: &Conventions,
) -> Result<Verdict, Fault> {
    let loaded = draft.resolve(conventions)?;
    let hint = numbering_hint(draft, &loaded.instance, &stated.routes);
    let mut verdict = Verdict { hint, ..judge(loaded, stated) };
    let used = verdict.problem;
    let roundings =
        USUAL_ROUNDINGS.map(|distance| (format!("distance={distance}"), Conventions { distance, ..used }));
    let at_most = Conventions { fleet: FleetRule::AtMost, ..used };
    let unlimited = Conventions { vehicles: Vehicles::Unlimited, ..at_most };
    let fleets = [("fleet=at-most".to_owned(), at_most), ("vehicles=unlimited".to_owned(), unlimited)];
    if !verdict.valid {
        let is_valid =
            |other: &Conventions| draft.resolve(other).is_ok_and(|loaded| judge(loaded, stated).valid);
        let fitting =
            roundings.into_iter().chain(fleets).find(|(_, other)| *other != used && is_valid(other));
        verdict.valid_with = fitting.map(|(setting, _)| format!("problem.{setting}"));
    }
    Ok(verdict)
}

/// Says so if infeasible routes serve each customer once when read as the file's own numbers.
fn numbering_hint(draft: &Draft, instance: &Instance, routes: &[Route]) -> Option<String> {
    let sites = draft.sites.iter().enumerate();
    let vertex_of: BTreeMap<_, _> = sites.filter_map(|(vertex, site)| Some((site.number?, vertex))).collect();
    let renumber = |route: &Route| -> Option<Route> {
        route
            .iter()
            .map(|number| vertex_of.get(number).copied())
            .filter(|&stop| stop != Some(DEPOT))
            .collect()
    };
    let serves_all = |routes: &[Route]| {
        let mut visits = routes.concat();
        visits.sort_unstable();
        visits.into_iter().eq(instance.customers())
    };
    let mut renumbered: Vec<Route> = routes.iter().map(renumber).collect::<Option<_>>()?;
    renumbered.retain(|route| !route.is_empty());
    if instance.check(routes.to_vec()).is_ok() || !serves_all(&renumbered) {
        return None;
    }
    let finding = match instance.check(renumbered) {
        Ok(solution) => format!("feasible and cost {}", instance.to_file_units(solution.cost)),
        Err(_) if serves_all(routes) => return None,
        Err(_) => "infeasible too".into(),
    };
    Some(format!(
        "The numbers seem to be those of the file's nodes; read so, the routes are {finding}. A solution \
         counts the customers from 1 in file order, without the depot"
    ))
}

fn judge(Loaded { instance, conventions, warnings, .. }: Loaded, stated: &StatedSolution) -> Verdict {
    let checked = instance.check(stated.routes.clone()).map(|solution| instance.to_file_units(solution.cost));
    let fault = match (&checked, stated.cost) {
        (Err(violation), _) => Some(violation.to_string()),
        (Ok(cost), Some(claim)) if (cost - claim).abs() > tolerance(stated, conventions.distance, *cost) => {
            Some(format!("the file states a cost of {claim}, but its routes cost {cost}"))
        }
        _ => None,
    };
    Verdict {
        instance: instance.name().to_owned(),
        valid: fault.is_none(),
        feasible: checked.is_ok(),
        cost: checked.ok(),
        stated_cost: stated.cost,
        routes: stated.routes.len(),
        fault,
        valid_with: None,
        hint: None,
        problem: conventions,
        instance_warnings: warnings.len(),
        warnings: [warnings, stated.warnings.clone()].concat(),
    }
}

/// How far a stated cost may be from ours: half of its last digit, taking at least one decimal,
/// plus what `exact` or the file's author rounds away on each arc, and what a sum of doubles loses.
fn tolerance(stated: &StatedSolution, distance: Distance, cost: f64) -> f64 {
    let half_digit = |places: usize| 0.5 * 0.1f64.powi(places.clamp(1, 15) as i32);
    let arcs = stated.routes.iter().map(|route| route.len() + 1).sum::<usize>() as f64;
    let rounded_away =
        if distance == Distance::Exact { arcs * half_digit(distance.places() as usize) } else { 0.0 };
    let is_coarser = stated.rounds_arcs && stated.cost_places < distance.places() as usize;
    let roundings = if is_coarser && stated.cost_places > 0 { arcs } else { 1.0 };
    roundings * half_digit(stated.cost_places) + rounded_away + (arcs * f64::EPSILON * cost).min(0.25)
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { instance, routes, problem: Conventions { distance, .. }, .. } = self;
        match (&self.fault, self.cost) {
            (None, Some(cost)) => {
                let plural = if *routes == 1 { "" } else { "s" };
                let stated = if self.stated_cost.is_some() { "as stated" } else { "none stated" };
                write!(out, "{instance}: feasible, {routes} route{plural}, cost {cost} ({stated})")?;
            }
            (fault, _) => {
                let finding = if self.feasible { "wrong cost" } else { "infeasible" };
                write!(out, "{instance}: {finding}: {}", fault.as_deref().unwrap_or_default())?;
            }
        }
        write!(out, ", with problem.distance={distance}")?;
        if let Some(hint) = &self.hint {
            write!(out, "\n{hint}")?;
        }
        match &self.valid_with {
            Some(setting) => {
                write!(out, "\nThe solution is right under another convention: use --set {setting}")
            }
            None => Ok(()),
        }
    }
}
