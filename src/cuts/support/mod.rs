//! The support graph of a fractional point, and the searches in it that the separators share.

mod arc_flow;
mod closure;
mod cut_table;
mod cutsets;
mod handles;
mod loads;
mod moving_set;
mod packing;
mod shrunk;
mod timetable;

pub(crate) use arc_flow::ArcFlow;
pub(crate) use closure::Closure;
pub(crate) use cut_table::CutTable;
pub(crate) use cutsets::{branch_alike, fractional_cutsets};
pub(crate) use handles::handles;
pub(crate) use loads::Loads;
pub(crate) use moving_set::MovingSet;
pub(crate) use packing::{Item, overflows};
pub(crate) use shrunk::{Group, ShrunkGraph};
pub(crate) use timetable::Timetable;
