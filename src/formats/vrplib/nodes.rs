//! The sections of a VRPLIB file that have a row for each node, and the choice of the depot.
//!
//! Rows are placed by their node number, so their order does not matter. Nodes count from 1, or
//! from 0 if there is a row for node 0.

use super::outline::{Outline, Section};
use crate::formats::draft::{Site, check_depot, window};
use crate::formats::error::Fault;
use crate::formats::text::{Span, check_size};

pub(super) struct Nodes<'a> {
    outline: &'a Outline<'a>,
    points: Option<Section<'a>>,
    demands: Option<Section<'a>>,
    count: usize,
    first: usize,
}

/// A node's row in one section.
#[derive(Clone, Copy)]
struct Row<'a, const N: usize> {
    figures: [Span<'a>; N],
    /// The words that follow a point.
    name: Option<&'a str>,
}

impl<'a> Nodes<'a> {
    /// Only a tour may do without demands.
    pub fn of(outline: &'a Outline<'a>, is_tour: bool) -> Result<Self, Fault> {
        let points = outline.section("NODE_COORD_SECTION").or(outline.section("DISPLAY_DATA_SECTION"));
        let demands = outline.section("DEMAND_SECTION");
        if demands.is_none() && !is_tour {
            return Err(Fault::whole("DEMAND_SECTION is missing"));
        }
        let sections = || [points, demands, outline.section("TIME_WINDOW_SECTION")].into_iter().flatten();
        let (count, line) = match outline.field("DIMENSION") {
            Some(dimension) => (dimension.count("DIMENSION")?, dimension.line),
            None => (sections().map(|section| (node_rows(section).count(), section.line)).max())
                .filter(|&(count, _)| count > 0)
                .ok_or_else(|| Fault::whole("DIMENSION is missing"))?,
        };
        check_size(count, line)?;
        let mut ids = sections().flat_map(node_rows).filter_map(|row| row.words().next());
        let from_zero = ids.any(|id| id.whole("") == Ok(0));
        Ok(Self { outline, points, demands, count, first: usize::from(!from_zero) })
    }

    /// The sites with the depot moved to the front, and where each node of the file went.
    pub fn sites(&self) -> Result<(Vec<Site>, Vec<usize>), Fault> {
        let numbered = |index| Site { number: Some(self.first + index), ..Site::default() };
        let mut sites: Vec<_> = (0..self.count).map(numbered).collect();
        if let Some(points) = self.points {
            for (node, Row { figures: [x, y], name }) in self.rows(points, "x and y", None)? {
                sites[node].point = Some([x.coordinate()?, y.coordinate()?]);
                sites[node].name = name.map(str::to_owned);
            }
        }
        let (depot, why_depot) = self.depot()?;
        if let Some(demands) = self.demands {
            for (node, Row { figures: [demand], .. }) in self.rows(demands, "one demand", Some(depot))? {
                sites[node].demand = demand.non_negative("a demand")?;
                if node == depot {
                    check_depot(&sites[depot], demand.line, &why_depot)?;
                }
            }
        }
        if let Some(windows) = self.outline.section("TIME_WINDOW_SECTION") {
            for (node, Row { figures: [opens, closes], .. }) in
                self.rows(windows, "a start and an end", None)?
            {
                sites[node].window = Some(window(opens, closes)?);
            }
        }
        self.read_service(&mut sites, depot)?;
        sites[..=depot].rotate_right(1);
        let vertex_of = |node| if node == depot { 0 } else { node + usize::from(node < depot) };
        Ok((sites, (0..self.count).map(vertex_of).collect()))
    }

    fn read_service(&self, sites: &mut [Site], depot: usize) -> Result<(), Fault> {
        match (self.outline.field("SERVICE_TIME"), self.outline.section("SERVICE_TIME_SECTION")) {
            (Some(field), Some(_)) => {
                return Err(field.fault("SERVICE_TIME is given as a field and as a section"));
            }
            (Some(field), None) => {
                let service = field.non_negative("SERVICE_TIME")?;
                (0..self.count).filter(|&node| node != depot).for_each(|node| sites[node].service = service);
            }
            (None, Some(section)) => {
                for (node, Row { figures: [service], .. }) in self.rows(section, "one time", Some(depot))? {
                    sites[node].service = service.non_negative("a service time")?;
                }
            }
            (None, None) => {}
        }
        Ok(())
    }

    /// The depot's index, and what makes it the depot.
    fn depot(&self) -> Result<(usize, String), Fault> {
        let Some(section) = self.outline.section("DEPOT_SECTION") else {
            return Ok((0, "the first node, as there is no DEPOT_SECTION".into()));
        };
        match section.words().filter(|&word| !is_terminator(word)).take(2).collect::<Vec<_>>()[..] {
            [] => Err(Fault::at(section.line, "DEPOT_SECTION names no depot")),
            [depot] => Ok((self.index(depot)?, format!("node {}", depot.text))),
            [.., second] => {
                Err(second.fault("DEPOT_SECTION has a second entry: several depots are not supported"))
            }
        }
    }

    fn index(&self, id: Span<'_>) -> Result<usize, Fault> {
        let (node, first, count) = (id.whole("a node's number")?, self.first, self.count);
        node.checked_sub(first).filter(|&index| index < count).ok_or_else(|| {
            let last = first + count - 1;
            id.fault(format!(
                "there is a node {node}, but with DIMENSION {count} the nodes are {first} to {last}"
            ))
        })
    }

    /// Each node's index and row; `what` describes the `N` figures. Only the node `excused` may have none.
    fn rows<const N: usize>(
        &self,
        section: Section<'a>,
        what: &str,
        excused: Option<usize>,
    ) -> Result<Vec<(usize, Row<'a, N>)>, Fault> {
        let name = section.name;
        let has_names = self.points.is_some_and(|points| points.name == name);
        let mut rows: Vec<Option<Row<'a, N>>> = vec![None; self.count];
        for line in node_rows(section) {
            let (line, label) = if has_names { split_name(line, N + 1) } else { (line, None) };
            let words: Vec<_> = line.words().take(N + 2).collect();
            let Some((id, Ok(figures))) = words.split_first().map(|(id, rest)| (*id, rest.try_into())) else {
                let found = line.words().count();
                let cause =
                    format!("a row of {name} holds a node's number and {what}, but this has {found} figures");
                return Err(line.fault(cause));
            };
            if let Some(first) = rows[self.index(id)?].replace(Row { figures, name: label }) {
                let first = first.figures[0].line;
                return Err(line.fault(format!("node {} is given again, after line {first}", id.text)));
            }
        }
        if let Some(missing) = (0..self.count).find(|&node| rows[node].is_none() && Some(node) != excused) {
            let (found, count, node) = (rows.iter().flatten().count(), self.count, missing + self.first);
            let cause = format!("{name} has {found} rows, but DIMENSION is {count}: node {node} is missing");
            return Err(Fault::at(section.line, cause));
        }
        Ok(rows.into_iter().enumerate().filter_map(|(node, row)| Some((node, row?))).collect())
    }
}

fn node_rows(section: Section<'_>) -> impl Iterator<Item = Span<'_>> {
    section.rows().filter(|&row| !is_terminator(row))
}

/// A row without the name that follows its first `figures` words, and that name.
fn split_name(row: Span<'_>, figures: usize) -> (Span<'_>, Option<&str>) {
    let is_figure =
        |word: &Span<'_>| !word.text.contains(char::is_alphabetic) || word.text.parse::<f64>().is_ok();
    let Some(word) = row.words().nth(figures).filter(|word| !is_figure(word)) else { return (row, None) };
    let (text, name) = row.text.split_at(word.text.as_ptr().addr() - row.text.as_ptr().addr());
    (Span { text, ..row }, Some(name.trim_matches('"')))
}

/// Whether this is the lone -1 that may end a section.
fn is_terminator(span: Span<'_>) -> bool {
    span.words().all(|word| word.text.parse() == Ok(-1.0)) && span.words().count() == 1
}
