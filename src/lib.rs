//! An exact solver for the capacitated vehicle routing problem and the VRP with time windows.

#![warn(missing_docs)]

mod cli;
mod cuts;
mod experiment;
mod formats;
mod heuristic;
mod lp;
mod model;
mod pricing;
mod report;
mod solver;
mod store;

#[doc(hidden)]
pub use cli::main;
