//! The separators of the families that are stated on routes.

mod clique;
mod rank1_rows;
mod rank1_separation;
mod rank1_walk;
mod visit_separation;

pub(crate) use clique::separate_cliques;

#[cfg(test)]
pub(crate) use rank1_rows::Support;
pub(crate) use rank1_separation::{
    MemoryKind, Rank1Request, Selection, separate_rank1, violated_with_memory,
};
pub(crate) use visit_separation::{separate_lifted_paths, separate_strengthened_capacity};
