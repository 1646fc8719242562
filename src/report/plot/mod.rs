//! The plots of a study, as SVG. One that the runs give no data for is left out.

mod axis;
mod chart;
mod detail;
mod map;
mod overview;
mod pdf;
mod svg;
mod tree;

use serde_json::Value;

use super::study::statistic::Statistic;
use super::study::{Group, Key, Run, Study, grouped};
use crate::store::{Store, StoreError};

/// Times below this are noise, and have no place on a logarithmic axis.
const LEAST_SECONDS: f64 = 0.001;

pub(crate) struct Plot {
    /// A file name without its extension: only letters, digits, `-` and `_`.
    pub name: String,
    pub caption: String,
    pub svg: String,
}

impl Plot {
    /// `draw` is given the caption, as the drawing's title.
    fn new(name: &str, caption: String, draw: impl FnOnce(&str) -> String) -> Self {
        let name = name
            .chars()
            .take(60)
            .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
            .collect();
        Self { name, svg: draw(&caption), caption }
    }
}

pub(crate) fn plots(study: &Study, store: Option<&Store>) -> Result<Vec<Plot>, StoreError> {
    let relaxation =
        study.columns.contains(&Statistic::RelaxationBound).then_some(Statistic::RelaxationBound);
    let statistics = relaxation.into_iter().chain([Statistic::RootBound, Statistic::Time]);
    let mut plots: Vec<_> =
        statistics.filter_map(|statistic| overview::against_key(study, statistic)).collect();
    plots.extend([overview::profile(study), overview::phases(study)].into_iter().flatten());
    if let Some(store) = store {
        plots.extend(detail::plots(study, store)?);
    }
    Ok(plots)
}

/// A map of one run's best solution, if it has one that fits `instance`, and that has coordinates.
#[cfg(feature = "python")]
pub(crate) fn route_map(instance: &crate::Instance, row: &super::Row) -> Option<String> {
    let points = instance.definition().coordinates.as_ref()?;
    let solution = row.best().filter(|best| instance.check_again(best).is_ok())?;
    let title = format!("{}: a solution of cost {}", row.instance, super::figure(row.record.objective));
    Some(map::Map { instance, points, solution, labels: &row.remarks.labels }.draw(&title))
}

/// The groups of `runs` by `keys`, each with a name for a legend.
fn named<'a>(study: &Study, runs: &[&'a Run<'a>], keys: &[Key]) -> Vec<(String, Vec<&'a Run<'a>>)> {
    let name = |Group { labels, runs }: Group<'a>| {
        let parts = keys.iter().zip(labels).filter_map(|(&key, label)| match *runs[0].value(key) {
            Value::Null => None,
            Value::String(_) => Some(study.shown(&label).into()),
            _ => Some(format!("{} = {}", study.heading(key), study.shown(&label))),
        });
        (super::study::notes::listed(parts), runs)
    };
    grouped(runs, keys).into_iter().map(name).collect()
}

/// Keeps as many of `items` as a reader can tell apart, and gives the sentence that says so.
fn keep_few<T>(items: &mut Vec<T>, most: usize) -> String {
    let all = items.len();
    items.truncate(most);
    if all > most { format!(" The first {most} of {all} are shown.") } else { String::new() }
}
