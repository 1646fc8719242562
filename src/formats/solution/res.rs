//! Cordeau's solution files: the cost, and then a line for each route.
//!
//! A route has its depot, its vehicle, its duration and its load, and then its stops. The depot stands at both ends,
//! as 0 or by its number in the instance. A stop may be followed by its time in brackets. The times, the duration
//! and the load follow from the stops, and are not read.

use super::sol::{StatedSolution, stops};
use crate::formats::resolve::numbering::Numbering;
use crate::formats::text::error::Fault;
use crate::formats::text::lines::{Span, check_size, lines};
use crate::model::{DEPOT, Route};

pub(super) fn recognises(text: &str) -> bool {
    let mut counts = lines(text, 1).map(Span::figure_count);
    counts.next() == Some(1) && counts.next().is_some_and(|count| count > 1)
}

pub(super) fn parse(text: &str, numbering: &Numbering) -> Result<StatedSolution, Fault> {
    let mut lines = lines(text, 1);
    let cost = lines.next().and_then(|line| line.words().next());
    let (mut routes, mut depots) = (Vec::new(), Vec::new());
    for line in lines {
        let (depot, route) = route(Span { text: &without_brackets(line.text), ..line }, numbering)?;
        if !route.is_empty() {
            routes.push(route);
            depots.push(depot);
            check_size(routes.len(), line.line)?;
        }
    }
    // The file has one type for each depot.
    let route_types = (!numbering.counts.is_empty()).then_some(depots);
    Ok(StatedSolution { route_types, ..StatedSolution::new(routes, cost)? })
}

/// A bracket that is not closed stays, to be refused with its figure.
fn without_brackets(text: &str) -> String {
    let pieces = text.split_inclusive(')');
    let outside = pieces.map(|piece| {
        piece.rsplit_once('(').filter(|_| piece.ends_with(')')).map_or(piece, |(before, _)| before)
    });
    outside.collect::<Vec<_>>().join(" ")
}

/// The depot, from 1, and the customers.
fn route(line: Span<'_>, numbering: &Numbering) -> Result<(usize, Route), Fault> {
    let malformed = || {
        line.fault("expected a depot, a vehicle, a duration and a load, and then the stops from that depot back to it")
    };
    let [depot, vehicle, duration, load] = line.words().take(4).collect::<Vec<_>>()[..] else {
        return Err(malformed());
    };
    let depot = depot.count("the depot")?;
    vehicle.whole("the vehicle")?;
    duration.non_negative("the duration")?;
    load.non_negative("the load")?;
    let is_depot = |stop: &usize| [DEPOT, numbering.vertices - 1 + depot].contains(stop);
    match &stops(line.words().skip(4))?[..] {
        [first, customers @ .., last] if is_depot(first) && is_depot(last) => Ok((depot, customers.to_vec())),
        _ => Err(malformed()),
    }
}
