//! The restricted master problem: its data, its linear program, and the bounds that its duals prove.

mod approximation;
mod artificials;
mod duals;
mod model;
mod program;
mod view;

pub(crate) use approximation::{approximates_rounds, may_approximate, proximal_step};
pub(crate) use duals::{LARGEST_SUM, LagrangianBound, scale_for};
pub(crate) use model::{Column, Constraint, Model, RouteCounts};
pub(crate) use program::{Master, TOLERANCE, WeightedRoute, flow_of, violation};
pub(crate) use view::user_view;
