//! The plots over all instances.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::axis::Axis;
use super::chart::{Part, Series, Stroke, bars, curves};
use super::svg::{MOST_SERIES, Point};
use super::{LEAST_SECONDS, Plot, keep_few, named};
use crate::report::study::options::Times;
use crate::report::study::pairing::matched;
use crate::report::study::statistic::{Spread, Statistic, mean};
use crate::report::study::{Key, Run, Study, grouped, label};

/// More bars than this do not fit a page.
const MOST_BARS: usize = 30;

/// A bound or the time against a swept key, with a curve for each class and each value of the others.
pub(super) fn against_key(study: &Study, statistic: Statistic) -> Option<Plot> {
    let (key, mut runs) = (study.plotted?, study.runs());
    // Another solver has a place only on the axis of the methods.
    runs.retain(|run| !run.value(key).is_null());
    let values = grouped(&runs, &[key]);
    let numbers: Option<Vec<f64>> = values.iter().map(|group| group.runs[0].value(key).as_f64()).collect();
    let places = numbers.unwrap_or_else(|| (0..values.len()).map(|index| index as f64).collect());
    let place_of: BTreeMap<&str, f64> =
        values.iter().map(|group| group.labels[0].as_str()).zip(places).collect();

    let others: Vec<_> =
        [Key::Class].into_iter().chain(study.axes_but_seed()).filter(|&other| other != key).collect();
    let curve = |(name, runs): (String, Vec<&Run>)| {
        let (mut points, mut error_bars) = (Vec::<Point>::new(), Vec::new());
        for at in grouped(&runs, &[key]) {
            let place = place_of[at.labels[0].as_str()];
            points.extend(statistic.of(&at.runs, study).map(|value| (place, value)));
            let by_seed = statistic.by_seed(&at.runs, study);
            let ends = Spread::Least.of(&by_seed).zip(Spread::Greatest.of(&by_seed));
            error_bars.extend(
                ends.filter(|(low, high)| low < high).map(|(low, high)| [(place, low), (place, high)]),
            );
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series { name, curves: vec![(Stroke::Marked, points)], error_bars }
    };
    let series = named(study, &runs, &others).into_iter().map(curve);
    let mut series: Vec<_> = series.filter(|series| series.points().next().is_some()).collect();
    let shown = keep_few(&mut series, MOST_SERIES);

    let heights = series.iter().flat_map(Series::points).map(|point| point.1);
    let percent = study.shown("% of the best known cost");
    let (name, what, y) = match statistic {
        Statistic::Time => {
            let what = if study.options.times == Times::All {
                "time of all runs"
            } else {
                "time of the solved runs"
            };
            (
                "time",
                what,
                Axis::logarithmic(study.shown("seconds"), heights.map(|time| time.max(LEAST_SECONDS))),
            )
        }
        Statistic::RelaxationBound => {
            ("relaxation-bound", "bound of the relaxation", Axis::linear(percent, heights))
        }
        _ => ("root-bound", "root bound", Axis::linear(percent, heights)),
    };
    let x = Axis::through(
        study.heading(key),
        place_of.iter().map(|(&text, &place)| (place, study.shown(text).into())).collect(),
    );
    let has_bars = series.iter().any(|series| !series.error_bars.is_empty());
    let bars = if has_bars { " A bar runs from the least to the greatest mean of one seed." } else { "" };
    let caption = format!("Mean {what} against {}.{bars}{shown}", study.heading(key));
    (!series.is_empty()).then(|| Plot::new(name, caption, |title| curves(title, &x, &y, &series)))
}

/// The swept keys that change the method, as against the problem or the seed.
fn method_keys(study: &Study) -> Vec<Key> {
    study.axes_but_seed().filter(|&key| !study.name(key).starts_with("problem.")).collect()
}

/// Dolan and Moré's performance profile, over the problems on which every method has a result.
pub(super) fn profile(study: &Study) -> Option<Plot> {
    let keys = method_keys(study);
    let mut methods = named(study, &study.runs(), &keys);
    let shown = keep_few(&mut methods, MOST_SERIES);
    let time = |run: &Run| match run.summary().filter(|_| run.row.record.state.is_finished()) {
        Some(summary) => summary.seconds.max(LEAST_SECONDS),
        None => f64::INFINITY,
    };
    let problems = matched(study, &methods.iter().map(|(_, runs)| &runs[..]).collect::<Vec<_>>(), &keys);
    let times: Vec<Vec<f64>> =
        problems.iter().map(|runs| runs.iter().map(|run| time(run)).collect()).collect();
    if methods.len() < 2 || times.is_empty() {
        return None;
    }
    let ratios: Vec<_> = (0..methods.len()).map(|method| ratios(&times, method)).collect();
    let x = Axis::logarithmic(
        study.shown("time as a multiple of the fastest"),
        ratios.iter().flatten().copied().chain([1.0]),
    );
    let share = |finished: usize| 100.0 * finished as f64 / times.len() as f64;
    let series = methods.into_iter().zip(&ratios).map(|((name, _), ratios)| {
        let steps = ratios.iter().enumerate().map(|(index, &ratio)| (ratio, share(index + 1)));
        let start = (ratios.first() != Some(&1.0)).then_some((1.0, 0.0));
        let steps = start
            .into_iter()
            .chain(steps.skip(ratios.partition_point(|&ratio| ratio == 1.0).saturating_sub(1)));
        Series {
            name,
            curves: vec![(Stroke::Steps, steps.chain([(x.end(), share(ratios.len()))]).collect())],
            error_bars: Vec::new(),
        }
    });
    let (y, series) =
        (Axis::linear(study.shown("% of problems finished"), [0.0, 100.0]), series.collect::<Vec<_>>());
    let has_limits = times.iter().flatten().any(|time| time.is_infinite());
    let limits = if has_limits { " A run that met a limit never finishes." } else { "" };
    let caption = format!("Performance profile on {} problems.{limits}{shown}", times.len());
    Some(Plot::new("profile", caption, |title| curves(title, &x, &y, &series)))
}

/// A method's times over the best, in rising order, on the problems that it finished.
fn ratios(times: &[Vec<f64>], method: usize) -> Vec<f64> {
    let ratio = |times: &Vec<f64>| times[method] / times.iter().copied().fold(f64::INFINITY, f64::min);
    let mut ratios: Vec<_> = times.iter().map(ratio).filter(|ratio| ratio.is_finite()).collect();
    ratios.sort_by(f64::total_cmp);
    ratios
}

/// Where the time of a run goes, for each method, or for each class if there is one method.
pub(super) fn phases(study: &Study) -> Option<Plot> {
    let runs: Vec<_> =
        study.runs().into_iter().filter(|run| run.has_result() && run.row.outside.is_none()).collect();
    let phases: BTreeSet<_> =
        runs.iter().filter_map(|run| run.summary()).flat_map(|run| run.phase_seconds.keys()).collect();
    let keys = Some(method_keys(study)).filter(|keys| !keys.is_empty()).unwrap_or(vec![Key::Class]);
    let mut groups = named(study, &runs, &keys);
    let shown = keep_few(&mut groups, MOST_BARS);
    let lengths = |runs: &[&Run]| {
        let summaries = || runs.iter().filter_map(|run| run.summary());
        let spent = |phase| mean(summaries().map(|run| run.phase_seconds.get(phase).copied().unwrap_or(0.0)));
        let mut lengths: Vec<f64> = phases.iter().map(|&phase| spent(phase).unwrap_or(0.0)).collect();
        let total = mean(summaries().map(|run| run.seconds)).unwrap_or(0.0);
        lengths.push((total - lengths.iter().sum::<f64>()).max(0.0));
        lengths
    };
    let groups: Vec<_> = groups.into_iter().map(|(name, runs)| (name, lengths(&runs))).collect();
    // A phase has its colour in every report, whichever others there are.
    let parts = phases
        .iter()
        .map(|&&phase| (label(&json!(phase)), phase as usize))
        .chain([("other".into(), MOST_SERIES)]);
    let parts: Vec<_> =
        parts.map(|(name, colour)| Part { name: study.shown(&name).into(), colour }).collect();
    let over = if runs.iter().all(|run| run.is_solved()) { "" } else { ", over solved and unsolved runs" };
    let caption = format!("Mean time per phase{over}.{shown}");
    (!phases.is_empty())
        .then(|| Plot::new("phases", caption, |title| bars(title, study.shown("seconds"), &parts, &groups)))
}

#[cfg(test)]
mod tests {
    use super::ratios;

    #[test]
    fn a_profile_has_no_ratio_for_an_unfinished_run() {
        let never = f64::INFINITY;
        let times = [vec![6.0, 2.0], vec![1.0, 5.0], vec![4.0, never], vec![never, never]];
        assert_eq!([ratios(&times, 0), ratios(&times, 1)], [vec![1.0, 1.0, 3.0], vec![1.0, 5.0]]);
    }
}
