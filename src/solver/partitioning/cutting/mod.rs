//! Tightening a node: rounds of cuts, larger neighbourhoods, and the end of both.

mod round;
mod route_cuts;
pub(crate) mod route_relaxation;
mod tailing_off;

pub(crate) use round::Cutting;
pub(crate) use route_cuts::suits_labeling;
pub(crate) use route_relaxation::enforce_capacity;
pub(crate) use tailing_off::{Progress, TailingOff};
