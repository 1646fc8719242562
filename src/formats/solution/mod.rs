//! Solution files: a reader for each format, the writer of ours, and the check of one against an instance's file.
//!
//! Other programs number the nodes and the vehicles as the instance's file does, so its [`Numbering`] translates.

pub(super) mod check;
mod res;
pub(super) mod sol;
mod tour;

use std::path::Path;

use sol::StatedSolution;

use super::draft::Dialect;
use super::resolve::numbering::Numbering;
use super::text::error::{Fault, FormatError};
use super::text::lines::read_text;

/// Reads a solution file of any format, for the instance whose file has this `numbering`.
pub(crate) fn read_solution_for(path: &Path, numbering: &Numbering) -> Result<StatedSolution, FormatError> {
    numbering.parse(&read_text(path)?).map_err(|fault| fault.in_file(path))
}

impl Numbering {
    /// The solution in a file of any format, with its customers numbered as ours are.
    pub(super) fn parse(&self, text: &str) -> Result<StatedSolution, Fault> {
        if tour::recognises(text) {
            return tour::parse(text, self);
        } else if self.dialect == Dialect::Cordeau && res::recognises(text) {
            return res::parse(text, self);
        }
        let mut stated = sol::parse(text)?;
        if let (Dialect::PyVrp { lists_vehicles }, None) = (self.dialect, &stated.route_types) {
            stated.may_be_scaled = true;
            if self.renumber_nodes(&mut stated) && lists_vehicles && !self.counts.is_empty() {
                self.assign_vehicles(&mut stated);
            }
        }
        Ok(stated)
    }

    /// PyVRP counts the nodes from 0, with all depots. Routes that would then visit a depot cannot be its own, and
    /// are left as they are; this tells whether they can.
    fn renumber_nodes(&self, stated: &mut StatedSolution) -> bool {
        if self.depots() == 1 {
            return true;
        }
        let is_depot = |node: &usize| self.place_of(*node).is_some_and(|place| place >= self.vertices);
        if let Some(node) = stated.routes.iter().flatten().find(|node| is_depot(node)) {
            stated.warnings.push(format!(
                "PyVRP's node {node} is a depot, so the numbers are taken to count the customers from 1, without the depots"
            ));
            return false;
        }
        stated.routes.iter_mut().flatten().for_each(|node| *node = self.place_of(*node).unwrap_or(*node));
        true
    }

    /// In PyVRP's files, `Route #k` is that of vehicle k.
    fn assign_vehicles(&self, stated: &mut StatedSolution) {
        let Some(vehicles) = stated.numbers.iter().copied().collect::<Option<Vec<_>>>() else { return };
        let counts = self.counts.iter().map(|count| count.unwrap_or(0));
        let fleet: Vec<usize> =
            (1..).zip(counts).flat_map(|(kind, count)| std::iter::repeat_n(kind, count)).collect();
        let type_of = |vehicle: usize| fleet.get(vehicle.checked_sub(1)?).copied();
        stated.route_types = vehicles.iter().map(|&vehicle| type_of(vehicle)).collect();
        stated.flaw = vehicles.iter().find(|&&vehicle| type_of(vehicle).is_none()).map(|vehicle| {
            format!(
                "route #{vehicle} is that of vehicle {vehicle}, but the vehicles are 1 to {}",
                fleet.len()
            )
        });
        stated.may_lack_types = !stated.has_empty_routes && vehicles.len() < fleet.len() && {
            let first = vehicles.first().map_or(1, |&first| first.min(1));
            vehicles.iter().copied().eq(first..first + vehicles.len())
        };
    }
}
