//! LKH's `.tour` files, which list all routes as one cycle of the instance's node numbers.
//!
//! A route begins at the depot, or at any number past the last node: those are copies of the depot.

use super::sol::StatedSolution;
use crate::formats::read::vrplib::split_keyword;
use crate::formats::resolve::numbering::Numbering;
use crate::formats::text::error::{Fault, quoted};
use crate::formats::text::lines::{HEADER_LINES, Span, lines};
use crate::model::{DEPOT, Instance, Route};

const SECTION: &str = "TOUR_SECTION";

pub(super) fn recognises(text: &str) -> bool {
    lines(text, 1).take(HEADER_LINES).any(|line| split_keyword(line).0 == SECTION)
}

pub(super) fn parse(text: &str, numbering: &Numbering) -> Result<StatedSolution, Fault> {
    if numbering.depots() > 1 {
        return Err(Fault::whole("a tour in LKH's format has one depot, but the instance has several"));
    }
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
    // LKH counts the nodes from 1 in file order, wherever the depot stands among them.
    let vertex = |word: Span<'_>| Ok(numbering.place_of(word.count("a node")? - 1).unwrap_or(DEPOT));
    let cycle = nodes.map(vertex).collect::<Result<_, Fault>>()?;
    if let Some(more) = words.find(|word| word.text != "-1") {
        return Err(more.fault(format!("{} follows the tour; a file holds one solution", quoted(more.text))));
    }
    let places = numbering.tour_places;
    Ok(StatedSolution {
        cost: length.map(|length| length as f64 / 10f64.powi(places as i32)),
        cost_places: places as usize,
        rounds_arcs: true,
        ..StatedSolution::new(routes_of(cycle)?, None)?
    })
}

/// The scaled length in a comment such as `Length = 487305`, or `Cost = 0_487305` after a penalty.
fn length_in(comment: Span<'_>) -> Option<u64> {
    let (keyword, figure) = split_keyword(comment);
    ["LENGTH", "COST"].contains(&keyword.as_str()).then(|| figure.text.rsplit('_').next()?.parse().ok())?
}

fn routes_of(mut cycle: Vec<usize>) -> Result<Vec<Route>, Fault> {
    let start = cycle.iter().position(|&vertex| vertex == DEPOT);
    cycle.rotate_left(start.ok_or_else(|| Fault::whole("the tour does not pass through the depot"))?);
    Ok(cycle.split(|&vertex| vertex == DEPOT).filter(|route| !route.is_empty()).map(Route::from).collect())
}
