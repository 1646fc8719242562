//! The sections of a VRPLIB file that have a row for each node, and the choice of the depot.
//!
//! Rows are placed by their node number, so their order does not matter. Nodes count from 1, or
//! from 0 if the demands do.

use super::outline::{Outline, Section};
use crate::formats::draft::{Site, check_depot, window};
use crate::formats::error::Fault;
use crate::formats::text::{Span, check_size};

pub(super) struct Nodes<'a> {
    outline: &'a Outline<'a>,
    demands: Section<'a>,
    count: usize,
    first: usize,
}

impl<'a> Nodes<'a> {
    pub fn of(outline: &'a Outline<'a>) -> Result<Self, Fault> {
        let dimension = outline.field("DIMENSION").ok_or_else(|| Fault::whole("DIMENSION is missing"))?;
        let count = dimension.count("DIMENSION")?;
        check_size(count, dimension.line)?;
        let demands =
            outline.section("DEMAND_SECTION").ok_or_else(|| Fault::whole("DEMAND_SECTION is missing"))?;
        let from_zero = demands.rows().filter_map(|row| row.words().next()).any(|id| id.whole("") == Ok(0));
        Ok(Self { outline, demands, count, first: usize::from(!from_zero) })
    }

    /// The sites with the depot moved to the front, and where each node of the file went.
    pub fn sites(&self) -> Result<(Vec<Site>, Vec<usize>), Fault> {
        let section = |name| self.outline.section(name);
        let mut sites = vec![Site::default(); self.count];
        if let Some(points) = section("NODE_COORD_SECTION").or(section("DISPLAY_DATA_SECTION")) {
            for (site, [x, y]) in sites.iter_mut().zip(self.rows(points, "x and y")?) {
                site.point = Some([x.coordinate()?, y.coordinate()?]);
            }
        }
        let demands = self.rows(self.demands, "one demand")?;
        for (site, [demand]) in sites.iter_mut().zip(&demands) {
            site.demand = demand.non_negative("a demand")?;
        }
        if let Some(windows) = section("TIME_WINDOW_SECTION") {
            for (site, [opens, closes]) in sites.iter_mut().zip(self.rows(windows, "a start and an end")?) {
                site.window = Some(window(opens, closes)?);
            }
        }
        let (depot, why_depot) = self.depot()?;
        check_depot(&sites[depot], demands[depot][0].line, &why_depot)?;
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
                for (site, [service]) in sites.iter_mut().zip(self.rows(section, "one time")?) {
                    site.service = service.non_negative("a service time")?;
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

    /// The `N` figures of each node in turn; `what` describes them.
    fn rows<const N: usize>(&self, section: Section<'a>, what: &str) -> Result<Vec<[Span<'a>; N]>, Fault> {
        let name = section.name;
        let mut rows: Vec<Option<[Span<'a>; N]>> = vec![None; self.count];
        for row in section.rows().filter(|&row| !is_terminator(row)) {
            let words: Vec<_> = row.words().take(N + 2).collect();
            let Some((id, Ok(figures))) = words.split_first().map(|(id, rest)| (*id, rest.try_into())) else {
                let found = row.words().count();
                let cause =
                    format!("a row of {name} holds a node's number and {what}, but this has {found} figures");
                return Err(row.fault(cause));
            };
            if let Some(first) = rows[self.index(id)?].replace(figures) {
                return Err(
                    row.fault(format!("node {} is given again, after line {}", id.text, first[0].line))
                );
            }
        }
        if let Some(missing) = rows.iter().position(Option::is_none) {
            let (found, count, node) = (rows.iter().flatten().count(), self.count, missing + self.first);
            let cause = format!("{name} has {found} rows, but DIMENSION is {count}: node {node} is missing");
            return Err(Fault::at(section.line, cause));
        }
        Ok(rows.into_iter().flatten().collect())
    }
}

/// Whether this is the lone -1 that may end a section.
fn is_terminator(span: Span<'_>) -> bool {
    span.words().all(|word| word.text.parse() == Ok(-1.0)) && span.words().count() == 1
}
