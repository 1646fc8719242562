//! Pricing: the routes of least reduced cost, the arcs that can be dropped, and the routes that are
//! left inside a gap. One labeling engine does all three, in integers, for every route relaxation.

mod cut_states;
mod elementary;
mod enumeration;
mod fixing;
mod graph;
mod half_paths;
mod index;
mod label;
mod labeling;
mod lanes;
mod meeting;
mod neighbourhoods;
mod network;
mod pool;
mod pricer;
mod prices;
mod resource;
mod round;
mod short_cycles;
mod sieve;
mod tabu;
#[cfg(test)]
mod tests;

pub(crate) use cut_states::MOST_STATES;
pub(crate) use elementary::Elementary;
pub(crate) use enumeration::Allowance;
pub(crate) use neighbourhoods::{MEMORY_BITS, Neighbourhoods, cycles_of};
pub(crate) use pool::Pool;
pub(crate) use pricer::{Abort, CHEAP_EXACT_WORK, Cycles, Effort, Focus, Pricer, RouteSpace, Tally};
pub(crate) use prices::Prices;
pub(crate) use short_cycles::LONGEST_CYCLE;
