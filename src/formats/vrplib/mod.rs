//! The VRPLIB format: TSPLIB's keywords, as CVRPLIB, LKH-3 and PyVRP extend them.

mod nodes;
mod outline;
mod weights;
mod write;

use nodes::Nodes;
use outline::{Outline, other_problem, split_keyword};
pub use write::write_instance;

use super::HEADER_LINES;
use super::draft::Draft;
use super::error::{Fault, quoted};
use super::text::lines;
use crate::model::Fleet;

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
    let route_limit = outline.field("DISTANCE");
    if let Some(limit) = route_limit.filter(|_| outline.section("TIME_WINDOW_SECTION").is_some()) {
        return Err(limit.fault("a DISTANCE limit together with time windows is not supported"));
    }
    let (sites, vertex_of) = Nodes::of(&outline)?.sites()?;
    let (lengths, rounding) = weights::read(&outline, &vertex_of)?;
    let name = outline.field("NAME").map(|name| unquoted(name.text)).filter(|name| !name.is_empty());
    Ok(Draft {
        name: name.map(str::to_owned),
        sites,
        lengths,
        rounding,
        capacity: outline.field("CAPACITY").map(|word| word.positive("CAPACITY")).transpose()?,
        route_limit: route_limit.map(|word| word.positive("DISTANCE")).transpose()?,
        fleet: fleet(&outline)?,
    })
}

fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}

/// Refuses other problems, and a file that lacks what its type promises: it may have been cut short.
fn check_type(outline: &Outline<'_>) -> Result<(), Fault> {
    let Some(field) = outline.field("TYPE") else { return Ok(()) };
    let kind = field.text.to_ascii_uppercase();
    let lacking = match kind.as_str() {
        "CVRP" | "ACVRP" | "VRP" => None,
        "DCVRP" | "ADCVRP" | "DVRP" => Some("DISTANCE").filter(|name| outline.field(name).is_none()),
        "VRPTW" | "CVRPTW" | "ACVRPTW" => {
            Some("TIME_WINDOW_SECTION").filter(|name| outline.section(name).is_none())
        }
        _ => {
            let problem = other_problem(&kind).unwrap_or("only the CVRP and the VRPTW are supported".into());
            return Err(field.fault(format!("TYPE is {}: {problem}", quoted(field.text))));
        }
    };
    lacking.map_or(Ok(()), |name| Err(field.fault(format!("TYPE is {kind}, but there is no {name}"))))
}

fn fleet(outline: &Outline<'_>) -> Result<Fleet, Fault> {
    if let Some(vehicles) = outline.field("VEHICLES") {
        return Ok(Fleet::AtMost(vehicles.count("VEHICLES")?));
    }
    outline
        .trucks
        .map_or(Ok(Fleet::Unlimited), |trucks| Ok(Fleet::Exactly(trucks.count("the number of trucks")?)))
}
