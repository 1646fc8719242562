//! The `[report]` table of an experiment.

use serde::Deserialize;
use serde_json::Value;

use super::statistic::Statistic;

/// The layout of the summary and the choice of plots. A key is `class`, `instance`, `customers` or
/// a swept key.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    /// The summary's caption; by default the experiment's name.
    pub title: Option<String>,
    /// The keys that make its rows; by default the class and each swept key but the seed.
    pub rows: Option<Vec<String>>,
    /// The swept key whose values stand side by side.
    pub compare: Option<String>,
    pub columns: Option<Vec<Statistic>>,
    /// Whether the compared values stand under each statistic, and not the other way round.
    pub by_statistic: bool,
    pub times: Times,
    pub published: Published,
    /// The swept key along the plots' horizontal axis.
    pub plot: Option<String>,
    /// The instances that get a map and a plot of bounds over time; by default the slowest few.
    pub detail: Option<Vec<String>>,
}

/// The runs over which times and nodes are averaged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Times {
    /// An unsolved run counts with what it used.
    #[default]
    All,
    Solved,
}

/// Someone else's figures, to show under ours.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Published {
    pub show: bool,
    /// The credit, which is printed with them.
    pub source: String,
    pub columns: Vec<Statistic>,
    /// Each holds the values of the row's keys, the compared value if any, and a figure a column.
    pub figures: Vec<Vec<Value>>,
}

impl Default for Published {
    fn default() -> Self {
        Self { show: true, source: String::new(), columns: Vec::new(), figures: Vec::new() }
    }
}
