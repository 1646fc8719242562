//! CVRPLIB's solution files: a line `Route #k: ...` for each route, and a line `Cost ...`. Its older
//! files, which hold only numbers, are read as well.
//!
//! Our files for rich instances add a line with the vehicle type of each route.

use std::path::Path;

use super::tour;
use crate::formats::text::decimal::Decimal;
use crate::formats::text::error::{Fault, FormatError, quoted};
use crate::formats::text::lines::{Span, check_size, is_among, lines, read_text};
use crate::model::{DEPOT, Instance, Route, Solution};

/// How the line of the routes' types begins.
const TYPES: &str = "Vehicle types";

/// What a solution file claims. [`Instance::check`] or [`Instance::check_with_types`] tells whether the routes are right.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StatedSolution {
    /// The routes that visit a customer.
    pub routes: Vec<Route>,
    /// The vehicle type of each route, from 1, if the file gives them.
    pub route_types: Option<Vec<usize>>,
    /// The cost, if the file gives one.
    pub cost: Option<f64>,
    /// The decimals with which the cost is written.
    pub(super) cost_places: usize,
    /// Whether each arc was rounded to those decimals, and not only their sum.
    pub(super) rounds_arcs: bool,
    /// The k of each route's `Route #k`, where that is a number.
    pub(super) numbers: Vec<Option<usize>>,
    pub(super) has_empty_routes: bool,
    /// Whether the types come from those numbers, which may as well just count the routes.
    pub(super) may_lack_types: bool,
    /// Whether the cost may be scaled, as PyVRP's are.
    pub(super) may_be_scaled: bool,
    /// What makes it infeasible, whatever its routes are.
    pub(super) flaw: Option<String>,
    pub(super) warnings: Vec<String>,
}

impl StatedSolution {
    pub(super) fn new(routes: Vec<Route>, cost: Option<Span<'_>>) -> Result<Self, Fault> {
        let number = |word: Span<'_>| {
            cost_of(word).ok_or_else(|| word.fault(format!("the cost {} is not a number", quoted(word.text))))
        };
        Ok(Self {
            routes,
            route_types: None,
            cost: cost.map(number).transpose()?,
            cost_places: cost.map_or(0, |word| written_places(word.text)),
            rounds_arcs: false,
            numbers: Vec::new(),
            has_empty_routes: false,
            may_lack_types: false,
            may_be_scaled: false,
            flaw: None,
            warnings: Vec::new(),
        })
    }
}

/// Reads a `.sol` file. Its customers are taken as they are numbered, and its `Route #k` names no vehicle.
pub fn read_solution(path: impl AsRef<Path>) -> Result<StatedSolution, FormatError> {
    let path = path.as_ref();
    parse(&read_text(path)?).map_err(|fault| fault.in_file(path))
}

/// The text of a `.sol` file. Unless the instance is a plain CVRP or VRPTW, it gives the routes' vehicle types.
pub fn write_solution(instance: &Instance, solution: &Solution) -> String {
    let line = |(number, route): (usize, &Route)| {
        let stops: Vec<_> = route.iter().map(usize::to_string).collect();
        format!("Route #{number}: {}\n", stops.join(" "))
    };
    let types = instance.rich().map(|_| {
        let types: String = solution.route_types().iter().map(|kind| format!(" {kind}")).collect();
        format!("{TYPES}:{types}\n")
    });
    let cost = Decimal::scaled(solution.cost, instance.definition().cost_scale);
    (1..).zip(&solution.routes).map(line).chain(types).chain([format!("Cost {cost}\n")]).collect()
}

/// Other lines, such as a solver's time or its authors, are skipped: they cannot hide a fault,
/// since a route that is missed leaves its customers unvisited.
pub(in crate::formats) fn parse(text: &str) -> Result<StatedSolution, Fault> {
    if tour::recognises(text) {
        return Err(Fault::whole(
            "this is a tour in LKH's format, which needs its instance; give a .sol file",
        ));
    }
    let is_numbers = lines(text, 1).all(Span::is_numeric);
    if is_numbers && lines(text, 1).next().is_some_and(|line| line.words().count() == 1) {
        return parse_numbers(text);
    }
    let (mut listed, mut types, mut cost, mut lengths) = (Listed::default(), None, None, Vec::new());
    for line in lines(text, 1) {
        if line.is_numeric() {
            return Err(line.fault(format!("expected `Route #k:` before {}", quoted(line.text))));
        } else if let Some(rest) = after_word(line, "route") {
            listed.add(rest)?;
        } else if let Some(rest) = after_word(line, TYPES) {
            if types.replace(rest).is_some() {
                return Err(line.fault("the vehicle types are given again; a file holds one solution"));
            }
        } else if let Some(rest) = after_word(after_word(line, "total").unwrap_or(line), "cost") {
            let text = rest.text.trim_start_matches([':', '=']);
            let [word] = Span { text, ..rest }.words().take(2).collect::<Vec<_>>()[..] else {
                return Err(line.fault(format!("the cost must be one number, not {}", quoted(text.trim()))));
            };
            if cost.replace(word).is_some() {
                return Err(line.fault("there is a second cost; a file holds one solution"));
            }
        } else {
            lengths.extend(Length::of(line));
        }
    }
    if listed.lines == 0 && types.is_none() {
        return Err(no_routes());
    }
    let length = Length::of_solution(&lengths, listed.routes.len());
    let mut stated = StatedSolution {
        route_types: types.map(|line| listed.types_in(line)).transpose()?,
        has_empty_routes: listed.lines > listed.routes.len(),
        numbers: listed.numbers,
        ..StatedSolution::new(listed.routes, cost.or(length))?
    };
    let unchecked = match stated.cost {
        Some(_) => length.filter(|&length| cost_of(length) != stated.cost),
        None => lengths.first().map(|length| length.figure),
    };
    if let Some(figure) = unchecked {
        let text = format_args!(
            "{} is not taken for the cost of the solution, and is not checked",
            quoted(figure.text)
        );
        stated.warnings.push(figure.warning(text));
    }
    Ok(stated)
}

fn no_routes() -> Fault {
    Fault::whole("this is not a solution: it has no line such as `Route #1: 4 2 7`")
}

/// The lines `Route #k`. The lists have an entry for each route that is not empty.
#[derive(Default)]
struct Listed {
    lines: usize,
    routes: Vec<Route>,
    numbers: Vec<Option<usize>>,
    /// Which of the lines it is, from 0.
    positions: Vec<usize>,
}

impl Listed {
    /// `rest` is what follows the word "Route".
    fn add(&mut self, rest: Span<'_>) -> Result<(), Fault> {
        let (number, stops) =
            rest.text.split_once(':').ok_or_else(|| rest.fault("a colon must follow the route's number"))?;
        let route = route(Span { text: stops, ..rest })?;
        if !route.is_empty() {
            self.routes.push(route);
            self.numbers.push(number.trim_start_matches('#').trim().parse().ok());
            self.positions.push(self.lines);
        }
        self.lines += 1;
        check_size(self.routes.len(), rest.line)
    }

    /// The types of the routes, from a line that has one for each line of a route.
    fn types_in(&self, line: Span<'_>) -> Result<Vec<usize>, Fault> {
        let words = listed_words(Span { text: line.text.trim_start_matches([':', '=']), ..line });
        let types = words.map(|word| word.whole("a vehicle type")).collect::<Result<Vec<_>, _>>()?;
        if types.len() != self.lines {
            return Err(line.fault(format!(
                "there are {} vehicle types for {} routes",
                types.len(),
                self.lines
            )));
        }
        Ok(self.positions.iter().map(|&position| types[position]).collect())
    }
}

/// A line that gives a cost by another name, such as `Total distance: 22 km`.
struct Length<'a> {
    figure: Span<'a>,
    is_total: bool,
}

impl<'a> Length<'a> {
    const NAMES: &'static str = "cost costs distance dist length objective obj value optimum";
    const TOTALS: &'static str = "total overall all best optimal optimum final solution objective obj";
    const FILLERS: &'static str = "the of function travel travelled traveled tour routes found is";

    fn of(line: Span<'a>) -> Option<Self> {
        let (name, rest) = line.text.split_at(line.text.find(|c: char| c.is_ascii_digit())?);
        let words = || name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        let is_known =
            |word| [Self::NAMES, Self::TOTALS, Self::FILLERS].iter().any(|list| is_among(word, list));
        let is_named = words().all(is_known) && words().any(|word| is_among(word, Self::NAMES));
        let text = rest.trim_end_matches(|c: char| !c.is_ascii_digit());
        let figure = Span { text, ..line };
        let is_total = words().any(|word| is_among(word, Self::TOTALS));
        is_named.then_some(Self { figure, is_total })
    }

    /// The figure that is clearly the whole solution's, and not that of one of its `routes`.
    fn of_solution(lengths: &[Self], routes: usize) -> Option<Span<'a>> {
        let has_total = lengths.iter().any(|length| length.is_total);
        let mut figures =
            lengths.iter().filter(|length| length.is_total == has_total).map(|length| length.figure);
        let first = figures.next()?;
        let cost = cost_of(first)?;
        let may_be_of_routes = !has_total && routes > 1 && lengths.len() == routes;
        (!may_be_of_routes && figures.all(|other| cost_of(other) == Some(cost))).then_some(first)
    }
}

/// A cost may be past the limit on single figures, so it is not read as one.
fn cost_of(word: Span<'_>) -> Option<f64> {
    word.text.parse().ok().filter(|cost: &f64| cost.is_finite())
}

/// The older files: the cost, the number of routes and other single figures, and then the routes.
/// Each has five figures of its own, its number of stops, and the stops from the depot to the depot.
fn parse_numbers(text: &str) -> Result<StatedSolution, Fault> {
    const OWN_FIGURES: usize = 5;
    let mut lines = lines(text, 1).peekable();
    let head: Vec<_> = std::iter::from_fn(|| lines.next_if(|line| line.words().count() == 1)).collect();
    let mut routes = Vec::new();
    for line in lines {
        let figures = stops(line.words().skip(OWN_FIGURES))?;
        match &figures[..] {
            [count, DEPOT, route @ .., DEPOT] if *count == route.len() + 2 => routes.push(route.to_vec()),
            _ => return Err(line.fault(format!("expected `Route #k:` before {}", quoted(line.text)))),
        }
        check_size(routes.len(), line.line)?;
    }
    let count = routes.len();
    routes.retain(|route| !route.is_empty());
    if routes.is_empty() {
        return Err(no_routes());
    }
    let stated = StatedSolution::new(routes, head[0].words().next())?;
    match head.get(1).filter(|line| line.whole("") != Ok(count)) {
        Some(line) => {
            Err(line.fault(format!("the file announces {} routes, but has {count}", quoted(line.text))))
        }
        None => Ok(stated),
    }
}

pub(super) fn stops<'a>(words: impl Iterator<Item = Span<'a>>) -> Result<Route, Fault> {
    words.take(Instance::MAX_CUSTOMERS + 3).map(|word| word.whole("a customer")).collect()
}

/// The rest of a line that starts with `word` in any letter case.
fn after_word<'a>(line: Span<'a>, word: &str) -> Option<Span<'a>> {
    let (start, rest) = line.text.split_at_checked(word.len())?;
    let matches = start.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphabetic);
    matches.then(|| Span { text: rest.trim_start(), ..line })
}

/// The words between blanks or commas.
fn listed_words(list: Span<'_>) -> impl Iterator<Item = Span<'_>> {
    let words = list.words().flat_map(|word| word.text.split(',')).filter(|word| !word.is_empty());
    words.map(move |text| Span { text, ..list })
}

fn route(list: Span<'_>) -> Result<Route, Fault> {
    let stops = stops(listed_words(list))?;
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
