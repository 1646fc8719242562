//! The checker's own pricer: what a route pays under some duals, the least that any pays, and the routes within a gap.

pub(super) mod graph;
pub(super) mod labeling;
mod labels;
pub(super) mod listing;
pub(super) mod prices;
pub(super) mod relaxation;
