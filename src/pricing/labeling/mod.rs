//! The labeling algorithm, and the fixing of arcs with its labels. It is given a [`Network`], and knows no caller.

mod bidirectional;
mod buckets;
mod concatenation;
mod cut_states;
mod dominance;
mod extension;
mod fixing;
mod index;
mod label;
mod levels;
mod network;
mod one_direction;
mod pass;
mod rounding;
mod shelving;
mod staircase;
#[cfg(test)]
mod tests;

pub(crate) use bidirectional::Bidirectional;
pub(crate) use cut_states::MAX_CUT_STATES;
pub(crate) use index::{LabelIndex, Match};
pub(crate) use label::{Label, LabelId, Rate};
pub(crate) use levels::{LevelRules, are_within};
pub(crate) use network::{LabelLayout, Network, OrientedArc};
pub(crate) use one_direction::{Keep, Labeling};
