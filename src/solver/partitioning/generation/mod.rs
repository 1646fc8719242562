//! Column generation: which duals are priced, at what effort, and when to stop.

mod convergence;
mod crossover;
mod farley;
mod iteration;
mod proposed;
mod schedule;
mod stabilisation;

pub(crate) use convergence::{Goal, Need};
pub(crate) use crossover::suits_approximation;
pub(crate) use farley::Farley;
pub(crate) use iteration::{ColumnGeneration, Iteration};
pub(crate) use proposed::Proposed;
