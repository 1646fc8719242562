//! How other programs' solution files refer to the nodes and the vehicles of an instance file, and scale its costs.

use serde::{Deserialize, Serialize};

use super::conventions::Distance;
use super::draft::{Dialect, Draft};
use super::error::Fault;
use super::lengths::Lengths;
use super::sol::{self, StatedSolution};
use super::{res, tour};
use crate::model::DEPOT;

/// The decimals to which LKH rounds each length under `EXACT_2D`.
const LKH_PLACES: u32 = 3;
/// PyVRP's files of mixed fleets have the published costs times 100, and their solutions divide by that again.
const MIXED_FLEET_SCALE: f64 = 0.01;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Numbering {
    dialect: Dialect,
    /// The place of each node, in the order of the file.
    places: Vec<usize>,
    /// The first depot and all the file's customers.
    pub(super) vertices: usize,
    /// The vehicles of each of the file's types; empty if the settings have replaced those.
    pub(super) counts: Vec<Option<usize>>,
    /// The decimals of the unit in which a tour states its length.
    pub(super) tour_places: u32,
    rounding: Distance,
    has_vehicle_costs: bool,
}

impl Numbering {
    pub(super) fn of(draft: &Draft) -> Self {
        let mut places: Vec<_> = (0..draft.sites.len()).collect();
        let number = |place: usize| draft.sites[place].number;
        if draft.other_depots > 0 {
            places.sort_by_key(|&place| number(place));
        } else {
            // A table's customers keep their order, whatever their ids.
            let before =
                places.iter().filter(|&&place| number(place).is_some() && number(place) < number(DEPOT));
            let depot = before.count();
            places[..=depot].rotate_left(1);
        }
        let own_types = draft.vehicle_types.iter().filter(|_| !draft.has_set_types);
        Self {
            dialect: draft.dialect,
            places,
            vertices: draft.vertex_count(),
            counts: own_types.clone().map(|kind| kind.count).collect(),
            tour_places: match (&draft.lengths, draft.rounding) {
                (Lengths::Listed(_), _) => 0,
                (_, Distance::Exact) => LKH_PLACES,
                (_, rule) => rule.places(),
            },
            rounding: draft.rounding,
            has_vehicle_costs: own_types.clone().any(|kind| !kind.costs_its_length()),
        }
    }

    pub(super) fn depots(&self) -> usize {
        self.places.len() - self.vertices + 1
    }

    /// The place of a node, counted from 0 in the order of the file.
    pub(super) fn place_of(&self, node: usize) -> Option<usize> {
        self.places.get(node).copied()
    }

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

    /// The factors, other than 1, by which PyVRP's files multiply a cost under the rounding `used`.
    pub(super) fn cost_scales(&self, used: Distance) -> impl Iterator<Item = f64> {
        let roundings = [self.rounding, used].into_iter().filter(|&rule| rule != Distance::Exact);
        let scales = roundings.map(|rule| 10f64.powi(rule.places() as i32));
        scales.chain(self.has_vehicle_costs.then_some(MIXED_FLEET_SCALE))
    }
}
