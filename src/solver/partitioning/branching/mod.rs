//! What to branch on: the candidates, and the choice among them.

mod candidates;
mod fleet_candidates;
mod plan;
mod strong;
mod trial;

pub(crate) use strong::{Choice, choose, choose_mix, settle};
pub(crate) use trial::HeadStart;
