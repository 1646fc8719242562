//! Pricing that may miss routes: the choice of few arcs and labels for labeling, and tabu search.

mod rates;
mod tabu;
mod thinning;

pub(crate) use rates::Regions;
pub(crate) use thinning::Clusters;
