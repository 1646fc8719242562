//! The families that are linear in the arcs, one file each. `separate` registers them.

mod comb;
mod fleet;
mod fractional_capacity;
mod framed_capacity;
mod generalized_capacity;
mod hypotour;
mod k_path;
mod large_multistar;
mod mixed_capacity;
mod multistar;
mod partial_multistar;
mod path_bin;
mod reachability;
mod rounded_capacity;
mod separate;
mod two_path;

pub(crate) use fleet::fleet_rows;
pub(crate) use mixed_capacity::mixed_capacity_cuts;
pub(crate) use separate::separate_edge_cuts;
