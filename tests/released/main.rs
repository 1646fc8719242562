//! What the releases wrote keeps working: their stores, their snapshots, their proofs and their example programs.
//!
//! Each release made the files in the folder that has its commit's name, and nothing there may change. The tests
//! hold for any search: they compare ids, results and bounds, and never the path to an optimum.

mod case;
#[allow(dead_code, reason = "its main function need only compile")]
#[path = "36cea9b/programs/extend.rs"]
mod extend;
#[allow(dead_code, reason = "the tests of the command line use the rest")]
#[path = "../cli/lab.rs"]
mod lab;
mod release;
#[allow(dead_code, reason = "its main function need only compile")]
#[path = "afe2994/resume.rs"]
mod resume;
mod snapshots;
mod store;
