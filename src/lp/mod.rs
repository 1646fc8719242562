//! Linear and integer programs that are edited and solved again. The only module that knows HiGHS.
//!
//! Nothing that comes out of here is trusted for a bound: callers round the duals and prove their
//! bounds in integers. `solve_integer` is the one exception, and its caller says so.

mod batch;
mod model;

pub(crate) use batch::Batch;
pub(crate) use model::{Basis, Lp, LpError, LpStatus, Simplex};
