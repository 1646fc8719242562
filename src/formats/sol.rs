//! CVRPLIB's solution files: a line `Route #k: ...` for each route, and a line `Cost ...`.

use std::path::Path;

use super::decimal::Decimal;
use super::error::{Fault, FormatError, quoted};
use super::text::{Span, check_size, lines, read_text};
use crate::model::{DEPOT, Instance, Route, Solution};

/// What a solution file claims. [`Instance::check`] tells whether the routes are right.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StatedSolution {
    /// The routes that visit a customer.
    pub routes: Vec<Route>,
    /// The cost, if the file gives one.
    pub cost: Option<f64>,
    /// The decimals with which the cost is written.
    pub(super) cost_places: usize,
}

/// Reads a `.sol` file.
pub fn read_solution(path: impl AsRef<Path>) -> Result<StatedSolution, FormatError> {
    let path = path.as_ref();
    parse(&read_text(path)?).map_err(|fault| fault.in_file(path))
}

/// The text of a `.sol` file.
pub fn write_solution(instance: &Instance, solution: &Solution) -> String {
    let line = |(number, route): (usize, &Route)| {
        let stops: Vec<_> = route.iter().map(usize::to_string).collect();
        format!("Route #{number}: {}\n", stops.join(" "))
    };
    let cost = Decimal::scaled(solution.cost, instance.data().cost_scale);
    (1..).zip(&solution.routes).map(line).chain([format!("Cost {cost}\n")]).collect()
}

/// Other lines, such as a solver's time or its authors, are skipped: they cannot hide a fault,
/// since a route that is missed leaves its customers unvisited.
pub(super) fn parse(text: &str) -> Result<StatedSolution, Fault> {
    let mut stated = StatedSolution { routes: Vec::new(), cost: None, cost_places: 0 };
    for line in lines(text, 1) {
        if line.is_numeric() {
            return Err(line.fault(format!("expected `Route #k:` before {}", quoted(line.text))));
        } else if let Some(rest) = after_word(line, "route") {
            stated.routes.extend(Some(route(rest)?).filter(|route| !route.is_empty()));
            check_size(stated.routes.len(), line.line)?;
        } else if let Some(rest) = after_word(after_word(line, "total").unwrap_or(line), "cost") {
            let text = rest.text.trim_start_matches([':', '=']);
            let [word] = Span { text, ..rest }.words().take(2).collect::<Vec<_>>()[..] else {
                return Err(line.fault(format!("the cost must be one number, not {}", quoted(text.trim()))));
            };
            // A cost may be past the limit on single figures, so it is not read as one.
            let cost = word.text.parse().ok().filter(|cost: &f64| cost.is_finite());
            let cost =
                cost.ok_or_else(|| word.fault(format!("the cost {} is not a number", quoted(word.text))))?;
            if stated.cost.replace(cost).is_some() {
                return Err(line.fault("there is a second cost; a file holds one solution"));
            }
            stated.cost_places = written_places(word.text);
        }
    }
    if stated.routes.is_empty() {
        return Err(Fault::whole("this is not a solution: it has no line such as `Route #1: 4 2 7`"));
    }
    Ok(stated)
}

/// The rest of a line that starts with `word` in any letter case.
fn after_word<'a>(line: Span<'a>, word: &str) -> Option<Span<'a>> {
    let (start, rest) = line.text.split_at_checked(word.len())?;
    let matches = start.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphabetic);
    matches.then(|| Span { text: rest.trim_start(), ..line })
}

fn route(rest: Span<'_>) -> Result<Route, Fault> {
    let (_, text) =
        rest.text.split_once(':').ok_or_else(|| rest.fault("a colon must follow the route's number"))?;
    let words =
        Span { text, ..rest }.words().flat_map(|word| word.text.split(',')).filter(|word| !word.is_empty());
    let stops = words.take(Instance::MAX_CUSTOMERS + 3).map(|text| Span { text, ..rest }.whole("a customer"));
    let stops = stops.collect::<Result<Route, _>>()?;
    // Some solvers write the depot at both ends.
    let inner = stops.strip_prefix(&[DEPOT]).unwrap_or(&stops);
    Ok(inner.strip_suffix(&[DEPOT]).unwrap_or(inner).to_vec())
}

/// The decimals to which a number is given: 2 for `1.50`, 1 for `8.273e2`.
fn written_places(number: &str) -> usize {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let digits = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    digits.saturating_add_signed(exponent.parse::<isize>().unwrap_or(0).saturating_neg())
}
