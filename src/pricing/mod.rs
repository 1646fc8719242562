//! Pricing: the routes of least reduced cost, the arcs that can be fixed, and the routes that are left
//! inside a gap. One labeling algorithm does all three, in integers, for every route relaxation.
//!
//! A node holds a [`PricingProblem`] for each vehicle type, a dual solution gives [`Prices`], and the [`FleetPricer`]
//! solves the one under the other. To follow a pricing down to a label's extension, read `fleet`, `pricer` and `labels`; then, in
//! `labeling`, `bidirectional`, `one_direction`, `pass`, `extension`, `dominance` and `concatenation`.
//!
//! These words have one meaning throughout:
//!
//! - The *main resource*, or just the *resource*, orders the labels. The *secondary* ones are a label's *levels*.
//! - A *bucket* holds the labels of one vertex in one interval of the resource, and a *layer* is the
//!   buckets of all vertices in that interval.
//! - A *threshold* is the greatest reduced cost of the routes that are wanted.
//! - A *completion bound* is a lower bound on the reduced cost of the rest of a route.
//! - A label's *rank* is its cost, to which heuristics add a charge for its resource; see `heuristic::rates`.
//! - *Steps* and *work* count effort in place of a clock; see `work`.
//! - A label has `NG` words of memory, `CUTS` pairs of words of cut states, and `LEVELS` levels.

mod elementary;
mod enumeration;
mod fleet;
mod heuristic;
mod labeling;
mod labels;
mod parameters;
mod pricer;
mod problem;
#[cfg(test)]
mod tests;
mod work;

pub(crate) use enumeration::{EnumerationLimits, Listed, RouteList};
pub(crate) use fleet::{FleetLabels, FleetPricer, FleetReduction, FleetRequest, History};
pub(crate) use labeling::MAX_CUT_STATES;
pub(crate) use parameters::{Options, Parameters};
pub(crate) use pricer::{Effort, Reduced};
pub(crate) use problem::{
    CapacityRule, CycleRule, Elementary, LONGEST_CYCLE, MEMORY_BITS, Neighbourhoods, Price, PricedRoute,
    Prices, PricingProblem, ReducedGraph, RowDual, Vehicle, cycles_of,
};
pub(crate) use work::{Abort, CHEAP_EXACT_WORK, Statistics, Tally};
