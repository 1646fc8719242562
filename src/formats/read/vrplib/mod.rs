//! The VRPLIB format: TSPLIB's keywords, as CVRPLIB, LKH-3 and PyVRP extend them.

mod nodes;
mod outline;
mod vehicles;
mod weights;

use nodes::Nodes;
pub(in crate::formats) use outline::split_keyword;
use outline::{MAX_DISTANCE, Outline, other_problem};
pub(in crate::formats) use vehicles::{OPEN_END, TYPES};

use crate::formats::draft::{Dialect, Draft, Site, TypeDraft, WINDOWED_ROUNDING};
use crate::formats::settings::conventions::Distance;
use crate::formats::text::decimal::Decimal;
use crate::formats::text::error::{Fault, quoted};
use crate::formats::text::lines::{HEADER_LINES, is_among, lines};
use crate::model::Fleet;

/// The types with one vehicle and no loads.
const TOURS: &str = "TSP ATSP TSPTW ATSPTW";
/// The types whose routes end at their last customer.
const OPEN: &str = "OVRP OVRPTW";
/// The types that ask for no more than the CVRP does.
const BARE: &str = "CVRP ACVRP VRP OVRP TSP ATSP HFVRP HVRP";
/// The keywords that the other types promise.
const PROMISES: [(&str, &str); 5] = [
    ("DISTANCE", "DCVRP ADCVRP DVRP"),
    (
        "TIME_WINDOW_SECTION",
        "VRPTW CVRPTW ACVRPTW OVRPTW TSPTW ATSPTW HFVRPTW HVRPTW MDVRPTW SDVRPTW PCVRPTW",
    ),
    ("DEPOT_SECTION", "MDVRP MDVRPTW"),
    (vehicles::ALLOWED, "SDVRP SDVRPTW"),
    ("PRIZE_SECTION", "PCVRP PCVRPTW CPTP"),
];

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
    let is_tour = has_type(&outline, TOURS);
    let common = TypeDraft {
        max_duration: length_limit(&outline)?,
        end: Some(0).filter(|_| !has_type(&outline, OPEN)),
        ..TypeDraft::at(0)
    };
    let nodes = Nodes::of(&outline, is_tour)?;
    let mut warnings = Vec::new();
    let (sites, other_depots) = (nodes.sites(&mut warnings)?, nodes.other_depots());
    check_max_distance(&outline, common.max_duration, &sites)?;
    let (lengths, rounding) = weights::read(&outline, &nodes.place_of, other_depots > 0, &mut warnings)?;
    let travel_times = weights::travel_times(&outline, &nodes.place_of, &mut warnings)?;
    let name = outline.field("NAME").map(|name| unquoted(name.text)).filter(|name| !name.is_empty());
    let lists_vehicles = vehicles::vehicle_sections(&outline).next().is_some();
    let is_pyvrp = lists_vehicles || other_depots > 0 || outline.section("PRIZE_SECTION").is_some();
    let fleet = fleet(&outline)?.unwrap_or(if is_tour { Fleet::AtMost(1) } else { Fleet::Unlimited });
    Ok(Draft {
        name: name.map(str::to_owned),
        other_depots,
        lengths,
        travel_times,
        rounding,
        states_rounding: true,
        stated_optimum: outline.optimum,
        capacity: is_tour.then_some(Decimal::INFINITE),
        vehicle_types: vehicles::read(&outline, &nodes, common)?,
        dialect: if is_pyvrp { Dialect::PyVrp { lists_vehicles } } else { Dialect::Common },
        // The types' counts add up to VEHICLES.
        fleet: if lists_vehicles && outline.field("VEHICLES").is_some() { Fleet::Unlimited } else { fleet },
        warnings,
        ..Draft::planar(sites)
    })
}

fn has_type(outline: &Outline<'_>, types: &str) -> bool {
    outline.field("TYPE").is_some_and(|kind| is_among(kind.text, types))
}

/// The rounding under which the costs of a file with these features are published, unless it is its `metric`'s.
fn published_rounding(outline: &Outline<'_>, metric: &str, has_depots: bool) -> Option<Distance> {
    let is_usual = metric.eq_ignore_ascii_case("EUC_2D");
    if is_usual && (has_depots || outline.section(vehicles::ALLOWED).is_some()) {
        Some(Distance::Round(3))
    } else if outline.section("TIME_WINDOW_SECTION").is_some() || (is_usual && has_type(outline, "CPTP")) {
        Some(WINDOWED_ROUNDING)
    } else {
        let mut fleet = vehicles::vehicle_sections(outline).chain(vehicles::type_lists(outline));
        (is_usual && fleet.next().is_some()).then_some(Distance::Exact)
    }
}

/// `DISTANCE` limits travel plus service. That is a route's duration only if distances are times and nobody waits.
fn length_limit(outline: &Outline<'_>) -> Result<Option<Decimal>, Fault> {
    let Some(field) = outline.field("DISTANCE") else { return Ok(None) };
    let limit = field.limit("DISTANCE")?;
    let is_finite = |limit: Decimal| limit <= Decimal::MAX;
    let duration = outline.field("VEHICLES_MAX_DURATION").map(|field| field.limit("VEHICLES_MAX_DURATION"));
    let rival = if outline.section("TIME_WINDOW_SECTION").is_some() {
        "time windows"
    } else if outline.section("TRAVEL_TIME_SECTION").is_some() {
        "travel times"
    } else if duration.transpose()?.is_some_and(is_finite)
        || outline.section("VEHICLES_MAX_DURATION_SECTION").is_some()
    {
        "VEHICLES_MAX_DURATION"
    } else {
        return Ok(Some(limit));
    };
    if is_finite(limit) {
        return Err(field.fault(format!("a DISTANCE limit together with {rival} is not supported")));
    }
    Ok(None)
}

/// PyVRP's limit leaves service out, and the model has no limit that does.
fn check_max_distance(outline: &Outline<'_>, limit: Option<Decimal>, sites: &[Site]) -> Result<(), Fault> {
    let is_finite = limit.is_some_and(|limit| limit <= Decimal::MAX);
    match outline.max_distance {
        Some(line) if is_finite && sites.iter().any(|site| site.service > Decimal::ZERO) => Err(Fault::at(
            line,
            format!(
                "{MAX_DISTANCE} together with service times is not supported: it limits the distance alone. If \
                 service is to count towards the limit, write DISTANCE; if not, leave the service times out"
            ),
        )),
        _ => Ok(()),
    }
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
    let mut promised =
        PROMISES.iter().filter(|(_, types)| is_among(&kind, types)).map(|&(name, _)| name).peekable();
    if promised.peek().is_none() && !is_among(&kind, BARE) {
        let problem = other_problem(&kind).unwrap_or("this problem is not supported".into());
        return Err(field.fault(format!("TYPE is {}: {problem}", quoted(field.text))));
    }
    let lacking = promised.find(|name| outline.field(name).is_none() && outline.section(name).is_none());
    lacking.map_or(Ok(()), |name| Err(field.fault(format!("TYPE is {kind}, but there is no {name}"))))
}

fn fleet(outline: &Outline<'_>) -> Result<Option<Fleet>, Fault> {
    if let Some(vehicles) = outline.field("VEHICLES") {
        return vehicles.fleet("VEHICLES").map(Some);
    }
    outline.trucks.map(|trucks| trucks.count("the number of trucks").map(Fleet::Exactly)).transpose()
}
