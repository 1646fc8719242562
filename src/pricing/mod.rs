//! Pricing: the routes of least reduced cost, the arcs that can be fixed, and the routes that are left
//! inside a gap. One labeling algorithm does all three, in integers, for every route relaxation.
//!
//! A node holds a [`PricingProblem`] for each vehicle type, a dual solution gives [`Prices`], and that type's
//! [`Pricer`] solves the one under the other. To follow a pricing down to a label's extension, read `fleet`, `pricer`, `bidirectional`,
//! `labeling`, `pass` and `extension`; then `dominance` and `concatenation`.
//!
//! These words have one meaning throughout:
//!
//! - The *resource* orders the labels: time if the instance has any, otherwise load.
//! - A *bucket* holds the labels of one vertex in one interval of the resource, and a *layer* is the
//!   buckets of all vertices in that interval.
//! - A *threshold* is the greatest reduced cost of the routes that are wanted.
//! - A *completion bound* is a lower bound on the reduced cost of the rest of a route.
//! - A label's *rank* is its cost, to which heuristics add a charge for its resource; see `rates`.
//! - *Steps* and *work* count effort in place of a clock; see `work`.
//! - A label has `NG` words of memory, and `CUTS` pairs of words of cut states.

mod bidirectional;
mod buckets;
mod concatenation;
mod cut_states;
mod dominance;
mod earlier_duals;
mod elementary;
mod enumeration;
mod extension;
mod fixing;
mod fleet;
mod focus;
mod graph;
mod half_paths;
mod index;
mod label;
mod labeling;
mod neighbourhoods;
mod network;
mod parameters;
mod pass;
mod path_table;
mod price;
mod pricer;
mod prices;
mod problem;
mod rates;
mod resource;
mod rough;
mod route_list;
mod shifts;
mod short_cycles;
mod tabu;
#[cfg(test)]
mod tests;
mod thinning;
mod work;

pub(crate) use cut_states::MAX_CUT_STATES;
pub(crate) use elementary::Elementary;
pub(crate) use enumeration::{EnumerationLimits, Enumerator, Listed};
pub(crate) use fleet::{FleetFocus, FleetPricer, FleetRequest};
use focus::Focus;
pub(crate) use graph::Graph;
pub(crate) use neighbourhoods::{MEMORY_BITS, Neighbourhoods, cycles_of};
pub(crate) use parameters::{Options, Parameters};
pub(crate) use price::{Price, PricedRoute};
pub(crate) use pricer::{Effort, Pricer, Reduction};
use pricer::{PricingRequest, ReductionRequest};
pub(crate) use prices::{Prices, RowDual};
pub(crate) use problem::{CapacityRule, CycleRule, PricingProblem};
pub(crate) use route_list::RouteList;
pub(crate) use short_cycles::LONGEST_CYCLE;
pub(crate) use work::{Abort, CHEAP_EXACT_WORK, Statistics};
