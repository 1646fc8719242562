//! Linear and integer programs. This is the only module that knows HiGHS.
//!
//! The programs of a search are small, dense, and solved again after every small edit. A simplex
//! method that keeps its basis inverse through those edits solves them; HiGHS solves the large ones,
//! those on which that method falters, and all integer programs. Where an approximate solution will do, the
//! proximal method gives one far sooner.
//!
//! Nothing that comes out of here is trusted for a bound: callers round the duals and prove their
//! bounds in integers. `solve_integer` is the one exception, and its caller says so.

mod batch;
mod highs;
mod inverse;
mod model;
mod packed;
mod program;
mod proximal;
mod refinement;
mod simplex;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use batch::Batch;
pub use model::LpSolver;
pub(crate) use model::{Lp, LpError, LpStatus, Simplex};
pub(crate) use program::Basis;
pub(crate) use proximal::Proximal;
