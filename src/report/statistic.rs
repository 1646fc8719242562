//! What papers report of a group of runs.
//!
//! Only runs that ended with a result enter a mean: one that is pending has no time to count.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::options::Times;
use super::study::Run;

/// Added to each time before the geometric mean. More hides differences among quick runs; less lets
/// their noise rule the mean.
pub(super) const SHIFT_SECONDS: f64 = 1.0;

/// A column of the summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Statistic {
    Instances,
    Runs,
    Solved,
    /// This and the next two are means, in percent of the best known cost.
    RelaxationBound,
    RootBound,
    LowerBound,
    Gap,
    Time,
    SgmTime,
    Nodes,
}

impl Statistic {
    pub const ALL: [Self; 10] = [
        Self::Instances,
        Self::Runs,
        Self::Solved,
        Self::RelaxationBound,
        Self::RootBound,
        Self::LowerBound,
        Self::Gap,
        Self::Time,
        Self::SgmTime,
        Self::Nodes,
    ];

    pub fn heading(self) -> &'static str {
        match self {
            Self::Instances => "Instances",
            Self::Runs => "Runs",
            Self::Solved => "Solved",
            Self::RelaxationBound => "%LP",
            Self::RootBound => "%LB",
            Self::LowerBound => "%Final",
            Self::Gap => "Gap",
            Self::Time => "Time",
            Self::SgmTime => "SGM time",
            Self::Nodes => "Nodes",
        }
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Time | Self::SgmTime)
    }

    pub fn format(self, value: f64) -> String {
        let decimals = match self {
            Self::Instances | Self::Runs | Self::Solved => 0,
            Self::Time | Self::SgmTime if value >= 10.0 => 1,
            Self::Nodes => 1,
            _ => 2,
        };
        format!("{value:.decimals$}")
    }

    /// Its value over `runs`; `None` if none of them has the figure.
    pub fn of(self, runs: &[&Run], times: Times) -> Option<f64> {
        let ended = || runs.iter().filter(|run| run.has_result());
        let timed =
            || ended().filter(|run| times == Times::All || run.is_solved()).filter_map(|run| run.summary());
        match self {
            Self::Instances => {
                let instances = runs.iter().map(|run| (&run.row.instance, &run.row.record.instance_hash));
                Some(instances.collect::<BTreeSet<_>>().len() as f64)
            }
            Self::Runs => Some(runs.len() as f64),
            Self::Solved => ended().next().map(|_| ended().filter(|run| run.is_solved()).count() as f64),
            Self::RelaxationBound => {
                mean(ended().filter_map(|run| run.percent(run.summary()?.relaxation_bound?)))
            }
            // Leaving out the runs that were stopped in the root would flatter a slow method.
            Self::RootBound => mean(
                ended().filter_map(|run| run.percent(run.summary()?.root_bound.or(run.row.lower_bound())?)),
            ),
            Self::LowerBound => mean(ended().filter_map(|run| run.percent(run.row.lower_bound()?))),
            Self::Gap => mean(ended().filter_map(|run| run.row.gap())),
            Self::Time => mean(timed().map(|summary| summary.seconds)),
            Self::SgmTime => {
                let logarithms = timed().map(|summary| (summary.seconds / SHIFT_SECONDS).ln_1p());
                mean(logarithms).map(|mean| SHIFT_SECONDS * mean.exp_m1())
            }
            Self::Nodes => mean(timed().map(|summary| summary.nodes as f64)),
        }
    }
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}
