//! The paired comparison of each compared value with the baseline.
//!
//! The ratio is that of the shifted geometric means of the times. Its confidence interval is Student's, on the
//! ratio's logarithm made linear in the pairs (the delta method). Runs on one instance are not independent, so
//! the instances are the sample; only where there is one instance are its pairs the sample.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::notes::Caveats;
use super::options::Times;
use super::pairing::matched;
use super::statistic::{SHIFT_SECONDS, mean};
use super::summary::ALL;
use super::{Group, Key, Run, Study, grouped, label};
use crate::report::listing::Fields;
use crate::report::table::{Entry, NO_FIGURE, Table};

/// A run wins if the other takes more than this many times as long, and these seconds more.
const WINNING_FACTOR: f64 = 1.1;
const WINNING_SECONDS: f64 = 0.01;
/// The 97.5% quantiles of Student's distribution with one to five degrees of freedom.
const FIRST_QUANTILES: [f64; 5] = [12.706, 4.303, 3.182, 2.776, 2.571];

#[derive(Clone, Copy)]
struct Pair<'a> {
    baseline: &'a Run<'a>,
    other: &'a Run<'a>,
}

/// One compared value in one row of the summary, or in all of them.
struct Contest<'a> {
    /// `None` for all rows.
    row: Option<Vec<Value>>,
    compared: Value,
    pairs: Vec<Pair<'a>>,
}

fn seconds(run: &Run) -> f64 {
    run.summary().map_or(0.0, |summary| summary.seconds)
}

fn beats(one: &Run, other: &Run) -> bool {
    let is_finished = |run: &Run| run.row.record.state.is_finished();
    is_finished(one)
        && (!is_finished(other) || seconds(other) > WINNING_FACTOR * seconds(one) + WINNING_SECONDS)
}

/// Beyond the table, the first terms of Fisher's series.
fn quantile(degrees: usize) -> f64 {
    let inverse = 1.0 / degrees as f64;
    let series = 1.96 + inverse * (2.372 + inverse * (2.823 + inverse * 2.556));
    FIRST_QUANTILES.get(degrees - 1).copied().unwrap_or(series)
}

impl Contest<'_> {
    fn wins_and_losses(&self) -> [usize; 2] {
        let count = |test: fn(&&Pair) -> bool| self.pairs.iter().filter(test).count();
        [count(|pair| beats(pair.other, pair.baseline)), count(|pair| beats(pair.baseline, pair.other))]
    }

    /// The ratio, with the ends of its interval if the sample has two members or more.
    fn ratio(&self, times: Times) -> Option<(f64, Option<[f64; 2]>)> {
        let is_timed =
            |pair: &&Pair| times == Times::All || pair.baseline.is_solved() && pair.other.is_solved();
        let pairs: Vec<&Pair> = self.pairs.iter().filter(is_timed).collect();
        let logarithms =
            |pair: &Pair| [pair.other, pair.baseline].map(|run| (seconds(run) / SHIFT_SECONDS).ln_1p());
        let mean_of =
            |side: usize| mean(pairs.iter().map(|pair| logarithms(pair)[side])).filter(|&mean| mean > 0.0);
        let means = [mean_of(0)?, mean_of(1)?];
        let ratio = means[0].exp_m1() / means[1].exp_m1();

        let slopes = means.map(|mean| mean.exp() / mean.exp_m1());
        let residual = |pair: &Pair| {
            let [other, baseline] = logarithms(pair);
            slopes[0] * (other - means[0]) - slopes[1] * (baseline - means[1])
        };
        let mut by_instance: BTreeMap<&str, f64> = BTreeMap::new();
        for pair in &pairs {
            *by_instance.entry(&pair.baseline.row.record.instance_hash).or_default() += residual(pair);
        }
        let sample: Vec<f64> = match by_instance.len() {
            1 => pairs.iter().map(|pair| residual(pair)).collect(),
            _ => by_instance.into_values().collect(),
        };
        let interval = (sample.len() > 1).then(|| {
            let (size, squares) = (sample.len() as f64, sample.iter().map(|sum| sum * sum).sum::<f64>());
            let error = (squares * size / (size - 1.0)).sqrt() / pairs.len() as f64;
            [-1.0, 1.0].map(|side| ratio * (side * quantile(sample.len() - 1) * error).exp())
        });
        Some((ratio, interval))
    }
}

/// The baseline's label, and the contests of each other value: row by row, and then over all rows.
fn contests<'a>(study: &'a Study<'a>) -> Option<(String, Vec<Contest<'a>>)> {
    let key = study.compare.filter(|key| matches!(key, Key::Axis(_)))?;
    let mut methods = grouped(&study.runs(), &[key]);
    let wanted = study.options.baseline.as_ref().map(label);
    let place =
        methods.iter().position(|method| wanted.as_ref().is_none_or(|wanted| method.labels[0] == *wanted))?;
    let Group { mut labels, runs: baseline } = methods.remove(place);

    let mut contests = Vec::new();
    for method in methods {
        let compared = method.runs[0].value(key).into_owned();
        let pairs = matched(study, &[&baseline, &method.runs], &[key]).into_iter();
        let pairs: Vec<Pair> = pairs.map(|runs| Pair { baseline: runs[0], other: runs[1] }).collect();
        let (mut places, first) = (BTreeMap::new(), contests.len());
        for pair in &pairs {
            let own = if pair.baseline.row.outside.is_some() { pair.other } else { pair.baseline };
            let row: Vec<Value> = study.rows.iter().map(|&key| own.value(key).into_owned()).collect();
            let place = *places.entry(row.iter().map(label).collect::<Vec<_>>()).or_insert_with(|| {
                contests.push(Contest { row: Some(row), compared: compared.clone(), pairs: Vec::new() });
                contests.len() - 1
            });
            contests[place].pairs.push(*pair);
        }
        if contests.len() > first + 1 {
            contests.push(Contest { row: None, compared, pairs });
        }
    }
    labels.pop().filter(|_| !contests.is_empty()).map(|baseline| (baseline, contests))
}

/// `None` unless a swept key is compared, and two of its values have results on one problem.
pub(crate) fn comparison_table(study: &Study) -> Option<Table> {
    let ((baseline, contests), key) = (contests(study)?, study.compare?);
    let caveats = Caveats::of(study.report);
    let entry = |contest: &Contest| {
        let row = (0..study.rows.len()).map(|at| match &contest.row {
            Some(values) => study.shown(&label(&values[at])).into(),
            None => if at == 0 { ALL } else { "" }.into(),
        });
        let (ratio, [wins, losses]) = (contest.ratio(study.options.times), contest.wins_and_losses());
        let runs: Vec<&Run> = contest.pairs.iter().flat_map(|pair| [pair.baseline, pair.other]).collect();
        let figures = [
            study.shown(&label(&contest.compared)).into(),
            contest.pairs.len().to_string(),
            ratio.map_or(NO_FIGURE.into(), |(ratio, _)| format!("{ratio:.2}")) + &caveats.marks(&runs, true),
            ratio
                .and_then(|ratio| ratio.1)
                .map_or(NO_FIGURE.into(), |[low, high]| format!("{low:.2} to {high:.2}")),
            wins.to_string(),
            losses.to_string(),
        ];
        Entry::from(row.chain(figures).collect::<Vec<String>>())
    };
    let keys = study.rows.iter().chain([&key]).map(|&key| study.heading(key));
    let baseline = format!("{} = {}", study.heading(key), study.shown(&baseline));
    let counted = match study.options.times {
        Times::All => "",
        Times::Solved => ", on the pairs in which both runs are solved",
    };
    let meaning = format!(
        "Ratio: geometric mean of the seconds, shifted by {SHIFT_SECONDS} s, over that of {baseline}{counted}; below 1 is \
         faster. A run wins if it alone finishes, or if the other takes over {:.0}% longer.",
        100.0 * (WINNING_FACTOR - 1.0)
    );
    Some(Table {
        caption: format!("{}: times against {baseline}", study.title()),
        headings: keys
            .chain(["Pairs", "Ratio", "95% interval", "Wins", "Losses"])
            .map(String::from)
            .collect(),
        labels: study.rows.len() + 1,
        body: contests.iter().filter(|contest| contest.row.is_some()).map(entry).collect(),
        totals: contests.iter().filter(|contest| contest.row.is_none()).map(entry).collect(),
        notes: [meaning].into_iter().chain(caveats.on_marks(true)).collect(),
        ..Table::default()
    })
}

/// The same unrounded. The keys of the rows are null in a record over all of them.
pub(crate) fn comparison_records(study: &Study) -> Vec<Fields> {
    let Some(((baseline, contests), key)) = contests(study).zip(study.compare) else { return Vec::new() };
    let record = |contest: Contest| {
        let (ratio, [wins, losses]) = (contest.ratio(study.options.times), contest.wins_and_losses());
        let interval = ratio.and_then(|ratio| ratio.1);
        let row = contest.row.unwrap_or_else(|| vec![Value::Null; study.rows.len()]);
        let figures = [
            (study.name(key), contest.compared),
            ("baseline", json!(baseline)),
            ("pairs", json!(contest.pairs.len())),
            ("ratio", json!(ratio.map(|ratio| ratio.0))),
            ("ratio_low", json!(interval.map(|ends| ends[0]))),
            ("ratio_high", json!(interval.map(|ends| ends[1]))),
            ("wins", json!(wins)),
            ("losses", json!(losses)),
        ];
        let named = study.rows.iter().map(|&key| study.name(key)).zip(row);
        named.chain(figures).map(|(name, value)| (name.to_owned(), value)).collect()
    };
    contests.into_iter().map(record).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_gives_the_tabulated_quantiles() {
        for (degrees, tabulated) in [(6, 2.447), (10, 2.228), (30, 2.042), (120, 1.980)] {
            assert!((super::quantile(degrees) - tabulated).abs() < 0.002, "{degrees}");
        }
    }
}
