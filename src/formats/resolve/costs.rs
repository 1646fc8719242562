//! What vehicles and penalties ask of the cost unit, and the fixed cost that puts the fewest vehicles first.

use super::arcs::{Arcs, Leg};
use super::scale::Scale;
use super::scenario::Scenario;
use crate::formats::draft::{Site, TypeDraft};
use crate::formats::settings::conventions::Distance;
use crate::formats::settings::problem::Objective;
use crate::formats::text::decimal::{Decimal, power_of_ten};
use crate::model::CostRate;

/// Costs and their rates are kept to this many decimals.
pub(in crate::formats) const COST_PLACES: u32 = Distance::MAX_PLACES;

pub(super) struct Costs {
    /// That of the fixed costs and the penalties, with room for the dearest arc.
    pub scale: Scale,
    /// The decimals with which each arc's cost is exact, as far as a cost may have them.
    pub arc_places: u32,
    /// What is added to each fixed cost, if vehicles count first.
    pub vehicle_weight: Option<Decimal>,
}

impl Costs {
    pub fn of(scenario: &Scenario, arcs: &Arcs) -> Self {
        let vehicle_weight =
            (scenario.objective == Objective::VehiclesFirst).then(|| power_above(most_cost(scenario, arcs)));
        let fixed = scenario.types.iter().map(|kind| kind.fixed_cost + vehicle_weight.unwrap_or_default());
        let stated = Scale::of(fixed.chain(scenario.sites.iter().filter_map(|site| site.penalty)));
        let [lengths, times] = arcs.scales();
        let longest = Leg { length: lengths.largest, time: times.largest };
        let dearest = scenario.types.iter().map(|kind| cost_of(kind, longest));
        let places = |rate: Decimal, figures: Scale| match rate {
            Decimal::ZERO => 0,
            _ => rate.places() + figures.places,
        };
        let of_type =
            |kind: &TypeDraft| places(kind.distance_cost, lengths).max(places(kind.time_cost, times));
        Self {
            scale: Scale { largest: dearest.fold(stated.largest, Decimal::max), ..stated },
            arc_places: scenario.types.iter().map(of_type).max().unwrap_or(0).min(COST_PLACES),
            vehicle_weight,
        }
    }
}

/// Rounds the costs and the penalties to the decimals that they may have, and warns if that changes one.
pub(super) fn round_costs(types: &mut [TypeDraft], sites: &mut [Site]) -> Option<String> {
    let of_types = types
        .iter_mut()
        .flat_map(|kind| [&mut kind.fixed_cost, &mut kind.distance_cost, &mut kind.time_cost]);
    let costs = of_types.chain(sites.iter_mut().filter_map(|site| site.penalty.as_mut()));
    let mut warning = None;
    for cost in costs {
        let written = cost.rounded(Decimal::EXACT_PLACES);
        let rounded = written.rounded(COST_PLACES);
        if rounded != written {
            warning.get_or_insert_with(|| {
                format!("costs have at most {COST_PLACES} decimals, so {written} is read as {rounded}")
            });
        }
        *cost = rounded;
    }
    warning
}

pub(super) fn rate(figure: Decimal) -> CostRate {
    CostRate(figure.units(COST_PLACES) as i64)
}

fn cost_of(kind: &TypeDraft, leg: Leg) -> Decimal {
    let at = |figure: Decimal, cost: Decimal| figure.times_ratio(rate(cost).0.into(), CostRate::ONE.0.into());
    at(leg.length, kind.distance_cost) + at(leg.time, kind.time_cost)
}

/// A bound on the cost of any solution: each customer is left out, or has a vehicle of its own and is left by
/// its dearest arc.
fn most_cost(scenario: &Scenario, arcs: &Arcs) -> Decimal {
    let share = |customer: usize| {
        let onward = arcs.longest_from(customer);
        let served = scenario.types.iter().map(|kind| {
            let first = arcs.leg(scenario.place_of(kind.start), customer).unwrap_or_default();
            kind.fixed_cost + cost_of(kind, first) + cost_of(kind, onward)
        });
        served.fold(scenario.sites[customer].penalty.unwrap_or_default(), Decimal::max)
    };
    // Each arc's cost may be rounded up, by less than this.
    let rounding = Decimal::new(1, COST_PLACES);
    (1..scenario.vertices).map(|customer| share(customer) + rounding + rounding).sum()
}

/// The least power of ten above `cost`, or else one that is past every limit.
fn power_above(cost: Decimal) -> Decimal {
    let mut powers = (0..=18).map(|exponent| Decimal::new(power_of_ten(exponent) as i64, 0));
    powers.find(|&power| power > cost).unwrap_or(Decimal::HUGE)
}
