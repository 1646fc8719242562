//! Tables of results.

mod listing;
mod row;

pub(crate) use listing::{aligned, figure, write_csv, write_json, write_table};
pub(crate) use row::{Report, Row, gap};

/// The `[report]` table of an experiment.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {}
