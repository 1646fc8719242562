//! How other programs' solution files refer to the nodes and the vehicles of an instance file, and scale its costs.

use serde::{Deserialize, Serialize};

use crate::formats::draft::lengths::Lengths;
use crate::formats::draft::{Dialect, Draft};
use crate::formats::settings::conventions::Distance;
use crate::model::DEPOT;

/// The decimals to which LKH rounds each length under `EXACT_2D`.
const LKH_PLACES: u32 = 3;
/// PyVRP's files of mixed fleets have the published costs times 100, and their solutions divide by that again.
const MIXED_FLEET_SCALE: f64 = 0.01;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Numbering {
    pub(in crate::formats) dialect: Dialect,
    /// The place of each node, in the order of the file.
    places: Vec<usize>,
    /// The first depot and all the file's customers.
    pub(in crate::formats) vertices: usize,
    /// The vehicles of each of the file's types; empty if the settings have replaced those.
    pub(in crate::formats) counts: Vec<Option<usize>>,
    /// The decimals of the unit in which a tour states its length.
    pub(in crate::formats) tour_places: u32,
    rounding: Distance,
    has_vehicle_costs: bool,
}

impl Numbering {
    pub(in crate::formats) fn of(draft: &Draft) -> Self {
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

    pub(in crate::formats) fn depots(&self) -> usize {
        self.places.len() - self.vertices + 1
    }

    /// The place of a node, counted from 0 in the order of the file.
    pub(in crate::formats) fn place_of(&self, node: usize) -> Option<usize> {
        self.places.get(node).copied()
    }

    /// The factors, other than 1, by which PyVRP's files multiply a cost under the rounding `used`.
    pub(in crate::formats) fn cost_scales(&self, used: Distance) -> impl Iterator<Item = f64> {
        let roundings = [self.rounding, used].into_iter().filter(|&rule| rule != Distance::Exact);
        let scales = roundings.map(|rule| 10f64.powi(rule.places() as i32));
        scales.chain(self.has_vehicle_costs.then_some(MIXED_FLEET_SCALE))
    }
}
