//! The VRPLIB format: TSPLIB's keywords, as CVRPLIB, LKH-3 and PyVRP extend them.

mod nodes;
mod outline;
mod weights;
mod write;

use nodes::Nodes;
pub(super) use outline::split_keyword;
use outline::{Outline, other_problem};
pub use write::write_instance;

use super::HEADER_LINES;
use super::decimal::Decimal;
use super::draft::Draft;
use super::error::{Fault, quoted};
use super::text::{is_among, lines};
use crate::model::{DEPOT, Fleet};

/// The types with one vehicle and no loads.
const TOURS: &str = "TSP ATSP TSPTW ATSPTW";
/// The types whose routes end at their last customer.
const OPEN: &str = "OVRP OVRPTW";

pub(super) fn recognises(text: &str) -> bool {
    lines(text, 1).take(HEADER_LINES).filter(|line| !line.is_numeric()).map(split_keyword).any(
        |(word, rest)| {
            word.ends_with("_SECTION")
                || word == "EDGE_WEIGHT_TYPE"
                || (word == "DIMENSION" && rest.is_numeric())
        },
    )
}

pub(super) fn parse(text: &str) -> Result<Draft, Fault> {
    let outline = Outline::of(text)?;
    check_type(&outline)?;
    let route_limit = route_limit(&outline)?;
    let is_tour = outline.field("TYPE").is_some_and(|kind| is_among(kind.text, TOURS));
    let (mut sites, vertex_of) = Nodes::of(&outline, is_tour)?.sites()?;
    let mut warnings = Vec::new();
    let has_open_routes = outline.field("TYPE").is_some_and(|kind| is_among(kind.text, OPEN));
    if has_open_routes
        && let Some([_, closes]) = &mut sites[DEPOT].window
        && *closes != Decimal::INFINITE
    {
        warnings.push(format!(
            "open routes do not return, so the depot's closing time of {closes} does not limit them"
        ));
        *closes = Decimal::INFINITE;
    }
    let (lengths, rounding) = weights::read(&outline, &vertex_of, &mut warnings)?;
    let travel_times = weights::travel_times(&outline, &vertex_of, &mut warnings)?;
    let name = outline.field("NAME").map(|name| unquoted(name.text)).filter(|name| !name.is_empty());
    let capacity = outline.field("CAPACITY").map(|word| word.limit("CAPACITY")).transpose()?;
    Ok(Draft {
        name: name.map(str::to_owned),
        sites,
        is_on_globe: false,
        has_clock: false,
        lengths,
        travel_times,
        rounding,
        states_rounding: true,
        stated_optimum: outline.optimum,
        capacity: capacity.or(is_tour.then_some(Decimal::INFINITE)),
        route_limit,
        fleet: fleet(&outline)?.unwrap_or(if is_tour { Fleet::AtMost(1) } else { Fleet::Unlimited }),
        has_open_routes,
        warnings,
    })
}

/// The most travel plus service time of a route. `DISTANCE` says the same, as long as distances are times.
fn route_limit(outline: &Outline<'_>) -> Result<Option<Decimal>, Fault> {
    let mut route_limit = None;
    for name in ["VEHICLES_MAX_DURATION", "DISTANCE"] {
        let Some(field) = outline.field(name) else { continue };
        let limit = field.limit(name)?;
        let rival = if outline.section("TIME_WINDOW_SECTION").is_some() {
            "time windows"
        } else if name == "DISTANCE" && outline.section("TRAVEL_TIME_SECTION").is_some() {
            "travel times"
        } else if route_limit.is_some_and(|first| first <= Decimal::MAX) {
            "VEHICLES_MAX_DURATION"
        } else {
            route_limit = Some(limit);
            continue;
        };
        if limit <= Decimal::MAX {
            return Err(field.fault(format!("a {name} limit together with {rival} is not supported")));
        }
    }
    Ok(route_limit)
}

fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}

/// Refuses other problems, and a file that lacks what its type promises: it may have been cut short.
fn check_type(outline: &Outline<'_>) -> Result<(), Fault> {
    let Some(field) = outline.field("TYPE") else { return Ok(()) };
    let kind = field.text.to_ascii_uppercase();
    if is_among(&kind, TOURS) && outline.section("DEMAND_SECTION").is_some() {
        return Err(field.fault(format!("TYPE is {}, but there is a DEMAND_SECTION", quoted(field.text))));
    }
    let lacking = match kind.as_str() {
        "CVRP" | "ACVRP" | "VRP" | "OVRP" | "TSP" | "ATSP" => None,
        "DCVRP" | "ADCVRP" | "DVRP" => Some("DISTANCE").filter(|name| outline.field(name).is_none()),
        "VRPTW" | "CVRPTW" | "ACVRPTW" | "OVRPTW" | "TSPTW" | "ATSPTW" => {
            Some("TIME_WINDOW_SECTION").filter(|name| outline.section(name).is_none())
        }
        _ => {
            let problem = other_problem(&kind).unwrap_or("only the CVRP and the VRPTW are supported".into());
            return Err(field.fault(format!("TYPE is {}: {problem}", quoted(field.text))));
        }
    };
    lacking.map_or(Ok(()), |name| Err(field.fault(format!("TYPE is {kind}, but there is no {name}"))))
}

fn fleet(outline: &Outline<'_>) -> Result<Option<Fleet>, Fault> {
    if let Some(vehicles) = outline.field("VEHICLES") {
        return vehicles.fleet("VEHICLES").map(Some);
    }
    outline.trucks.map(|trucks| trucks.count("the number of trucks").map(Fleet::Exactly)).transpose()
}
