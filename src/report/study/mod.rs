//! A report's runs, ready to be grouped: each with its class and the cost that its bounds are
//! measured against, and the `[report]` table checked against the sweep.
//!
//! The files beside this one say what the groups show: their statistics, the summary and the paired comparison.

pub(super) mod comparison;
pub(super) mod notes;
pub(super) mod options;
pub(super) mod pairing;
pub(super) mod statistic;
pub(super) mod summary;

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::builds::BUILD;
use super::class::class_of;
use super::table::NO_FIGURE;
use super::{Report, Row};
use crate::solver::Summary;
use crate::store::State;
use options::Options;
use statistic::Statistic;

/// Something to group runs by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Class,
    Instance,
    Customers,
    /// An index into the report's axes.
    Axis(usize),
}

/// A run within a study.
pub(crate) struct Run<'a> {
    pub(super) row: &'a Row,
    /// The best known cost of its instance.
    reference: Option<f64>,
}

impl<'a> Run<'a> {
    pub(super) fn summary(&self) -> Option<&'a Summary> {
        self.row.record.summary.as_ref()
    }

    pub(super) fn has_result(&self) -> bool {
        self.row.record.state.is_result()
    }

    pub(super) fn is_solved(&self) -> bool {
        matches!(self.row.record.state, State::Optimal | State::Infeasible | State::Cutoff)
    }

    pub(super) fn percent(&self, bound: f64) -> Option<f64> {
        self.reference.map(|cost| if cost > 0.0 { 100.0 * bound / cost } else { 100.0 })
    }

    pub(super) fn value(&self, key: Key) -> Cow<'a, Value> {
        let row = self.row;
        Cow::Owned(match key {
            Key::Class => row.class.as_deref().unwrap_or_else(|| class_of(&row.instance)).into(),
            Key::Instance => row.instance.as_str().into(),
            Key::Customers => row.customers.into(),
            Key::Axis(axis) => return Cow::Borrowed(&row.point[axis]),
        })
    }
}

/// A value of a key as a table shows it: a list such as `["a", "b"]` is `a + b`.
pub(crate) fn label(value: &Value) -> String {
    match value {
        Value::Null => NO_FIGURE.into(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => items.iter().map(label).collect::<Vec<_>>().join(" + "),
        Value::Object(fields) => {
            let fields: Vec<_> = fields.iter().map(|(key, value)| format!("{key} = {value}")).collect();
            format!("({})", fields.join(", "))
        }
        other => other.to_string(),
    }
}

/// The runs that agree on some keys.
pub(super) struct Group<'a> {
    pub labels: Vec<String>,
    pub runs: Vec<&'a Run<'a>>,
}

/// Groups by the first key, within that by the second, and so on, each in order of first appearance.
pub(super) fn grouped<'a>(runs: &[&'a Run<'a>], keys: &[Key]) -> Vec<Group<'a>> {
    let Some((&last, outer)) = keys.split_last() else {
        return vec![Group { labels: Vec::new(), runs: runs.to_vec() }];
    };
    let mut groups: Vec<Group> = Vec::new();
    for parent in grouped(runs, outer) {
        let mut places = BTreeMap::new();
        for run in parent.runs {
            let place = *places.entry(label(&run.value(last))).or_insert_with_key(|label| {
                groups.push(Group {
                    labels: [&parent.labels[..], std::slice::from_ref(label)].concat(),
                    runs: Vec::new(),
                });
                groups.len() - 1
            });
            groups[place].runs.push(run);
        }
    }
    groups
}

/// The runs of a report with a checked layout.
pub(crate) struct Study<'a> {
    pub report: &'a Report,
    pub(super) options: &'a Options,
    runs: Vec<Run<'a>>,
    pub(super) rows: Vec<Key>,
    pub(super) compare: Option<Key>,
    pub(super) plotted: Option<Key>,
    pub(super) columns: Vec<Statistic>,
}

impl<'a> Study<'a> {
    /// `known` gives the published cost of the instance with some hash. It is asked only about
    /// instances that have been worked on and not solved. The error says what is wrong in `options`.
    pub fn new(
        report: &'a Report,
        options: &'a Options,
        known: impl FnMut(&str) -> Option<f64>,
    ) -> Result<Self, String> {
        let references = references(report, known);
        let run =
            |row: &'a Row| Run { row, reference: references.get(row.record.instance_hash.as_str()).copied() };
        let runs = report.rows.iter().map(run).collect();
        let mut study = Self {
            report,
            options,
            runs,
            rows: Vec::new(),
            compare: None,
            plotted: None,
            columns: Vec::new(),
        };

        study.compare = options.compare.as_ref().map(|name| study.key("compare", name)).transpose()?;
        study.rows = match &options.rows {
            Some(names) => names.iter().map(|name| study.key("rows", name)).collect::<Result<_, _>>()?,
            None => [Key::Class].into_iter().chain(study.axes_but_seed()).collect(),
        };
        study.rows.retain(|&key| Some(key) != study.compare);
        let is_numeric =
            |&key: &Key| study.runs.iter().all(|run| run.row.outside.is_some() || run.value(key).is_number());
        study.plotted = match &options.plot {
            Some(name) => Some(study.key("plot", name)?),
            None => study.axes_but_seed().find(is_numeric).or(study.axes().next()),
        };
        study.columns = options.columns.clone().unwrap_or_else(|| study.default_columns());
        study.check_options()?;
        study.check_baseline()?;
        Ok(study)
    }

    fn default_columns(&self) -> Vec<Statistic> {
        use Statistic::{Gap, Instances, Nodes, RootBound, Runs, SgmTime, Solved, Time, TimeSd};
        let is_averaged_over = |key| !self.rows.contains(&key) && Some(key) != self.compare;
        let runs = self.axes().any(is_averaged_over).then_some(Runs);
        let deviation = self.seed().filter(|&seed| is_averaged_over(seed)).map(|_| TimeSd);
        let first = [Instances].into_iter().chain(runs).chain([Solved, RootBound, Gap, Time]);
        first.chain(deviation).chain([SgmTime, Nodes]).collect()
    }

    fn check_options(&self) -> Result<(), String> {
        let Options { published, detail, .. } = self.options;
        let is_absent = |name: &&String| self.report.rows.iter().all(|row| row.instance != **name);
        let keys = self.rows.len() + self.compare.iter().len();
        let is_misshapen = |line: &&Vec<Value>| {
            line.len() != keys + published.columns.len() || !line[keys..].iter().all(Value::is_number)
        };
        if self.columns.is_empty() {
            Err("report.columns is empty".into())
        } else if let Some(name) = detail.iter().flatten().find(is_absent) {
            Err(format!("report.detail: the experiment has no instance `{name}`"))
        } else if self.options.baseline.is_some() && !matches!(self.compare, Some(Key::Axis(_))) {
            Err("report.baseline needs a swept key, `build` or `method` as report.compare".into())
        } else if !published.show || published.figures.is_empty() {
            Ok(())
        } else if published.source.trim().is_empty() {
            Err("report.published needs a `source` to credit".into())
        } else if let Some(line) = published.figures.iter().find(is_misshapen) {
            Err(format!(
                "report.published.figures: {} must hold {keys} labels, for `rows` and `compare`, and then {} numbers, \
                 for its `columns`; or set report.published.show=false",
                Value::from(line.clone()),
                published.columns.len()
            ))
        } else {
            Ok(())
        }
    }

    /// The builds are not known until they have run, so a name that none has only leaves the comparison out.
    fn check_baseline(&self) -> Result<(), String> {
        let compared = self.compare.filter(|&key| self.name(key) != BUILD);
        let Some((key, wanted)) = compared.zip(self.options.baseline.as_ref().map(label)) else {
            return Ok(());
        };
        let values: Vec<_> =
            grouped(&self.runs(), &[key]).into_iter().flat_map(|group| group.labels).collect();
        match values.contains(&wanted) {
            true => Ok(()),
            false => {
                Err(format!("report.baseline cannot be `{wanted}`; the choices are: {}", values.join(", ")))
            }
        }
    }

    /// The key that `report.{option}` names, in full or by its last part.
    fn key(&self, option: &str, name: &str) -> Result<Key, String> {
        let keys = || self.axes().chain([Key::Class, Key::Instance, Key::Customers]);
        keys().find(|&key| self.name(key) == name || self.short_name(key) == name).ok_or_else(|| {
            let names: Vec<_> = keys().map(|key| self.name(key)).filter(|&name| name != BUILD).collect();
            format!("report.{option} cannot be `{name}`; the choices are: {}, {BUILD}", names.join(", "))
        })
    }

    pub(super) fn name(&self, key: Key) -> &'a str {
        match key {
            Key::Class => "class",
            Key::Instance => "instance",
            Key::Customers => "customers",
            Key::Axis(axis) => &self.report.axes[axis],
        }
    }

    /// The name without its table: `ng_size`.
    fn short_name(&self, key: Key) -> &'a str {
        let name = self.name(key);
        // Several vehicle types have the same keys.
        name.strip_prefix("problem.vehicle_types.").or(name.rsplit('.').next()).unwrap_or_default()
    }

    pub(super) fn heading(&self, key: Key) -> &'a str {
        self.options.labels.get(self.name(key)).unwrap_or_else(|| self.shown(self.short_name(key)))
    }

    pub(super) fn title_of(&self, statistic: Statistic) -> String {
        self.options.labels.get(&label(&json!(statistic))).map_or_else(|| statistic.heading(), String::from)
    }

    /// The user's label for `text`, or else itself.
    pub(super) fn shown<'t>(&self, text: &'t str) -> &'t str
    where
        'a: 't,
    {
        self.options.labels.get(text).unwrap_or(text)
    }

    pub(super) fn has_times(&self) -> bool {
        self.columns.iter().any(|column| column.is_time())
    }

    pub(super) fn seed(&self) -> Option<Key> {
        self.axes().find(|&key| self.name(key) == "seed")
    }

    pub(super) fn title(&self) -> &'a str {
        self.options.title.as_deref().unwrap_or(&self.report.name)
    }

    pub(super) fn axes(&self) -> impl Iterator<Item = Key> + use<> {
        (0..self.report.axes.len()).map(Key::Axis)
    }

    /// Seeds repeat a measurement, so they are averaged over unless the layout asks for them.
    pub(super) fn axes_but_seed(&self) -> impl Iterator<Item = Key> {
        self.axes().filter(|&key| Some(key) != self.seed())
    }

    pub(super) fn runs(&self) -> Vec<&Run<'a>> {
        self.runs.iter().collect()
    }
}

/// The least cost that a run has found or that is published, for each instance that has one.
fn references(report: &Report, mut known: impl FnMut(&str) -> Option<f64>) -> BTreeMap<&str, f64> {
    let mut found: BTreeMap<&str, (Option<f64>, bool)> = BTreeMap::new();
    let ours = report.rows.iter().filter(|row| row.outside.is_none());
    for record in ours.map(|row| &row.record).filter(|record| record.summary.is_some()) {
        let (best, proven) = found.entry(&record.instance_hash).or_default();
        *best = best.iter().copied().chain(record.objective).reduce(f64::min);
        *proven |= matches!(record.state, State::Optimal | State::Infeasible);
    }
    let mut reference = |hash, best: Option<f64>, proven| {
        if proven { best } else { best.into_iter().chain(known(hash)).reduce(f64::min) }
    };
    found
        .into_iter()
        .filter_map(|(hash, (best, proven))| Some((hash, reference(hash, best, proven)?)))
        .collect()
}
