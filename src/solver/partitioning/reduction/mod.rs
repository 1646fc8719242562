//! Using the gap: fixing arcs, enumerating the routes that are left, and solving the node on their list.

mod allowance;
mod cover;
mod enumeration;
mod fixing;
mod growth;
mod mip;

pub(crate) use allowance::WorkMarks;
pub(crate) use fixing::Reduction;
pub(crate) use mip::MipFinish;
