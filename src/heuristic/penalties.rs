//! The penalty weights of overload, lateness and any other excess, which adapt so that the search stays near feasibility.

use serde::{Deserialize, Serialize};

use super::excess::WHOLE_LIMIT;
use super::lookup::Lookup;
use crate::model::{Cost, Load, Time, VehicleGraph};

/// The fewest moves between two changes of the weights. A large solution takes longer to respond.
const SHORTEST_PERIOD: usize = 50;
/// The share of moves that should end within each constraint: less crosses more barriers, more
/// meets more solutions.
const FEASIBLE_SHARE: f64 = 0.6;
/// The factor of one change: larger reacts sooner and swings wider.
const STEP: f64 = 1.1;
/// The lowest weight, relative to the first. A constraint that has long been slack recovers from it.
const FLOOR: f64 = 0.01;

/// The first weight of time warp, against the distance covered in that time: more meets a solution
/// sooner, and explores less.
const FIRST_WARP_WEIGHT: f64 = 4.0;
/// The same for a whole limit of a further resource, in longest arcs.
const FIRST_EXCESS_WEIGHT: f64 = 5.0;

/// The totals of some routes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Score {
    pub distance: Cost,
    /// The fixed costs, and the penalties of the customers left out.
    pub fixed: Cost,
    pub overload: Load,
    pub warp: Time,
    pub excess: i64,
}

impl Score {
    #[inline]
    pub fn cost(self) -> Cost {
        self.distance + self.fixed
    }

    pub fn is_feasible(self) -> bool {
        self.overload == 0 && self.warp == 0 && self.excess == 0
    }
}

/// The penalty for one unit of violation.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct PenaltyWeight {
    value: f64,
    lowest: f64,
    highest: f64,
    /// The moves of this period that ended within the constraint.
    met: u32,
}

impl PenaltyWeight {
    /// A weight falls only after a period that met a solution. Otherwise the search could swing for
    /// ever between breaking one constraint and breaking another.
    fn adapt(&mut self, period: u32, met_solution: bool) {
        let too_few = f64::from(std::mem::take(&mut self.met)) < FEASIBLE_SHARE * f64::from(period);
        if too_few {
            self.value = self.highest.min(self.value * STEP);
        } else if met_solution {
            self.value = self.lowest.max(self.value / STEP);
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Penalties {
    overload: PenaltyWeight,
    warp: PenaltyWeight,
    excess: PenaltyWeight,
    moves: u32,
    period: u32,
    met_solution: bool,
}

impl Penalties {
    pub fn new(lookup: Lookup) -> Self {
        let (instance, longest) = (lookup.instance, lookup.longest_arc() as f64);
        let heaviest = instance.customers().map(|customer| instance.demand(customer)).fold(1, Load::max);
        let fixed = instance.vehicle_graphs().iter().map(VehicleGraph::fixed_cost).fold(0, Cost::max) as f64;
        let penalty =
            instance.customers().filter_map(|customer| instance.penalty(customer)).fold(0, Cost::max) as f64;
        // At the highest weight, one unit of violation outweighs the cost of any solution.
        let highest = (2.0 * longest + fixed + penalty) * instance.vertex_count() as f64;
        let weight = |value| PenaltyWeight { value, lowest: FLOOR * value, highest, met: 0 };
        let period = SHORTEST_PERIOD.max(instance.vertex_count() / 2) as u32;
        Self {
            overload: weight(longest / heaviest as f64 + fixed / instance.envelope().capacity() as f64),
            warp: weight(FIRST_WARP_WEIGHT * lookup.speed()),
            excess: weight((FIRST_EXCESS_WEIGHT * longest + fixed) / WHOLE_LIMIT),
            moves: 0,
            period,
            met_solution: false,
        }
    }

    /// Weights under which any violation is dearer than any detour.
    pub fn strict(lookup: Lookup) -> Self {
        let mut penalties = Self::new(lookup);
        penalties.overload.value = penalties.overload.highest;
        penalties.warp.value = penalties.warp.highest;
        penalties.excess.value = penalties.excess.highest;
        penalties
    }

    #[inline]
    pub fn of_overload(&self, overload: Load) -> f64 {
        self.overload.value * overload as f64
    }

    #[inline]
    pub fn of_warp(&self, warp: Time) -> f64 {
        self.warp.value * warp as f64
    }

    #[inline]
    pub fn of_excess(&self, excess: i64) -> f64 {
        self.excess.value * excess as f64
    }

    /// The cost plus the penalties.
    #[inline]
    pub fn cost(&self, score: Score) -> f64 {
        score.cost() as f64
            + self.of_overload(score.overload)
            + self.of_warp(score.warp)
            + self.of_excess(score.excess)
    }

    /// Notes where a move ended.
    pub fn observe(&mut self, score: Score) {
        self.overload.met += u32::from(score.overload == 0);
        self.warp.met += u32::from(score.warp == 0);
        self.excess.met += u32::from(score.excess == 0);
        self.moves = (self.moves + 1) % self.period;
        self.met_solution |= score.is_feasible();
        if self.moves == 0 {
            let met_solution = std::mem::take(&mut self.met_solution);
            self.overload.adapt(self.period, met_solution);
            self.warp.adapt(self.period, met_solution);
            self.excess.adapt(self.period, met_solution);
        }
    }
}
