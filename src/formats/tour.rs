//! LKH's `.tour` files, which list all routes as one cycle of the instance's node numbers.
//!
//! A route begins at the depot, or at any number past the last node: those are copies of the depot.

use super::HEADER_LINES;
use super::conventions::Distance;
use super::draft::Draft;
use super::error::{Fault, quoted};
use super::lengths::Lengths;
use super::sol::StatedSolution;
use super::text::{Span, lines};
use super::vrplib::split_keyword;
use crate::model::{DEPOT, Instance, Route};

const SECTION: &str = "TOUR_SECTION";
/// The decimals to which LKH rounds each length under `EXACT_2D`.
const EXACT_PLACES: u32 = 3;

pub(super) fn recognises(text: &str) -> bool {
    lines(text, 1).take(HEADER_LINES).any(|line| split_keyword(line).0 == SECTION)
}

/// The solution that a tour gives for the instance of `draft`.
pub(super) fn parse(text: &str, draft: &Draft) -> Result<StatedSolution, Fault> {
    let (mut lines, mut length, mut first_nodes) = (lines(text, 1), None, None);
    for (keyword, rest) in lines.by_ref().map(split_keyword) {
        match keyword.as_str() {
            SECTION => {
                first_nodes = Some(rest);
                break;
            }
            "COMMENT" => length = length.or(length_in(rest)),
            _ => {}
        }
    }
    let words = first_nodes.into_iter().chain(lines).flat_map(Span::words);
    let mut words = words.take_while(|word| !word.text.eq_ignore_ascii_case("EOF"));
    // A tour has each customer once, and at most as many copies of the depot.
    let nodes = words.by_ref().take_while(|word| word.text != "-1").take(2 * Instance::MAX_CUSTOMERS + 1);
    let cycle =
        nodes.map(|word| Ok(vertex_of(word.count("a node")?, draft))).collect::<Result<_, Fault>>()?;
    if let Some(more) = words.find(|word| word.text != "-1") {
        return Err(more.fault(format!("{} follows the tour; a file holds one solution", quoted(more.text))));
    }
    let places = match (&draft.lengths, draft.rounding) {
        (Lengths::Listed(_), _) => 0,
        (_, Distance::Exact) => EXACT_PLACES,
        (_, rule) => rule.places(),
    };
    Ok(StatedSolution {
        routes: routes_of(cycle)?,
        cost: length.map(|length| length as f64 / 10f64.powi(places as i32)),
        cost_places: places as usize,
        rounds_arcs: true,
        warnings: Vec::new(),
    })
}

/// The scaled length in a comment such as `Length = 487305`, or `Cost = 0_487305` after a penalty.
fn length_in(comment: Span<'_>) -> Option<u64> {
    let (keyword, figure) = split_keyword(comment);
    ["LENGTH", "COST"].contains(&keyword.as_str()).then(|| figure.text.rsplit('_').next()?.parse().ok())?
}

/// LKH counts the nodes from 1 in file order, wherever the depot stands among them.
fn vertex_of(node: usize, draft: &Draft) -> usize {
    let depot_number = draft.sites.first().and_then(|depot| depot.number);
    let depot = draft.sites.iter().filter(|site| site.number.is_some() && site.number < depot_number).count();
    match node - 1 {
        index if index == depot || index >= draft.sites.len() => DEPOT,
        index => index + usize::from(index < depot),
    }
}

fn routes_of(mut cycle: Vec<usize>) -> Result<Vec<Route>, Fault> {
    let start = cycle.iter().position(|&vertex| vertex == DEPOT);
    cycle.rotate_left(start.ok_or_else(|| Fault::whole("the tour does not pass through the depot"))?);
    Ok(cycle.split(|&vertex| vertex == DEPOT).filter(|route| !route.is_empty()).map(Route::from).collect())
}
