//! What papers report of a group of runs.
//!
//! Only runs that ended with a result enter a mean: one that is pending has no time to count.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::options::Times;
use super::{Run, Study, grouped};

/// Added to each time before the geometric mean. More hides differences among quick runs; less lets
/// their noise rule the mean.
pub(in crate::report) const SHIFT_SECONDS: f64 = 1.0;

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
    CpuTime,
    /// This and all that follow are over the seeds.
    TimeSd,
    TimeMin,
    TimeMax,
    RootBoundSd,
    RootBoundMin,
    RootBoundMax,
    GapSd,
    GapMin,
    GapMax,
    NodesSd,
    NodesMin,
    NodesMax,
}

/// How a statistic varies over the seeds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::report) enum Spread {
    /// That of a sample.
    StandardDeviation,
    Least,
    Greatest,
}

/// Each statistic that has a spread, with the statistics of `SPREADS`.
const VARYING: [(Statistic, [Statistic; 3]); 4] = {
    use Statistic::*;
    [
        (Time, [TimeSd, TimeMin, TimeMax]),
        (RootBound, [RootBoundSd, RootBoundMin, RootBoundMax]),
        (Gap, [GapSd, GapMin, GapMax]),
        (Nodes, [NodesSd, NodesMin, NodesMax]),
    ]
};
const SPREADS: [Spread; 3] = [Spread::StandardDeviation, Spread::Least, Spread::Greatest];

impl Spread {
    pub fn of(self, values: &[f64]) -> Option<f64> {
        let values = || values.iter().copied();
        match self {
            Self::Least => values().reduce(f64::min),
            Self::Greatest => values().reduce(f64::max),
            Self::StandardDeviation => {
                let (mean, count) = (mean(values())?, values().count() as f64);
                (count > 1.0).then(|| {
                    (values().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
                })
            }
        }
    }
}

impl Statistic {
    /// In the order of a record's fields.
    pub fn all() -> impl Iterator<Item = Self> {
        use Statistic::*;
        let plain = [
            Instances,
            Runs,
            Solved,
            RelaxationBound,
            RootBound,
            LowerBound,
            Gap,
            Time,
            SgmTime,
            Nodes,
            CpuTime,
        ];
        plain.into_iter().chain(VARYING.into_iter().flat_map(|(_, spreads)| spreads))
    }

    /// The statistic whose spread it is, if it is one.
    pub(in crate::report) fn spread(self) -> Option<(Self, Spread)> {
        let place = |spreads: [Self; 3]| spreads.iter().position(|&spread| spread == self);
        VARYING.into_iter().find_map(|(plain, spreads)| Some((plain, SPREADS[place(spreads)?])))
    }

    fn plain(self) -> Self {
        self.spread().map_or(self, |(plain, _)| plain)
    }

    pub fn heading(self) -> String {
        let name = match self.plain() {
            Self::Instances => "Instances",
            Self::Runs => "Runs",
            Self::Solved => "Solved",
            Self::RelaxationBound => "%LP",
            Self::RootBound => "%LB",
            Self::LowerBound => "%Final",
            Self::Gap => "Gap",
            Self::Time => "Time",
            Self::SgmTime => "SGM time",
            Self::CpuTime => "CPU time",
            _ => "Nodes",
        };
        match self.spread() {
            None => name.into(),
            Some((_, Spread::StandardDeviation)) => format!("{name} SD"),
            Some((_, Spread::Least)) => format!("{name} min"),
            Some((_, Spread::Greatest)) => format!("{name} max"),
        }
    }

    pub fn is_time(self) -> bool {
        matches!(self.plain(), Self::Time | Self::SgmTime | Self::CpuTime)
    }

    pub fn format(self, value: f64) -> String {
        let decimals = match self.plain() {
            Self::Instances | Self::Runs | Self::Solved => 0,
            _ if self.is_time() && value >= 10.0 => 1,
            Self::Nodes => 1,
            _ => 2,
        };
        format!("{value:.decimals$}")
    }

    /// Its value for each seed that has the figure; none if the seed is not swept.
    pub(in crate::report) fn by_seed(self, runs: &[&Run], study: &Study) -> Vec<f64> {
        let seeds = study.seed().map_or(Vec::new(), |seed| grouped(runs, &[seed]));
        seeds.iter().filter_map(|seed| self.of(&seed.runs, study)).collect()
    }

    /// Its value over `runs`; `None` if none of them has the figure.
    pub fn of(self, runs: &[&Run], study: &Study) -> Option<f64> {
        let ended = || runs.iter().filter(|run| run.has_result());
        let counted = || ended().filter(|run| study.options.times == Times::All || run.is_solved());
        let timed = || counted().filter_map(|run| run.summary());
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
                ended()
                    .filter(|run| run.row.outside.is_none())
                    .filter_map(|run| run.percent(run.summary()?.root_bound.or(run.row.lower_bound())?)),
            ),
            Self::LowerBound => mean(ended().filter_map(|run| run.percent(run.row.lower_bound()?))),
            Self::Gap => mean(ended().filter_map(|run| run.row.gap())),
            Self::Time => mean(timed().map(|summary| summary.seconds)),
            Self::SgmTime => {
                let logarithms = timed().map(|summary| (summary.seconds / SHIFT_SECONDS).ln_1p());
                mean(logarithms).map(|mean| SHIFT_SECONDS * mean.exp_m1())
            }
            Self::Nodes => mean(counted().filter_map(|run| Some(run.row.nodes()? as f64))),
            Self::CpuTime => mean(counted().filter_map(|run| run.row.record.cpu_seconds())),
            _ => self.spread().and_then(|(plain, spread)| spread.of(&plain.by_seed(runs, study))),
        }
    }
}

pub(in crate::report) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}
