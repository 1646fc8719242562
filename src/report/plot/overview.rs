//! The plots over all instances.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::axis::Axis;
use super::chart::{Series, Stroke, bars, curves};
use super::svg::{MOST_SERIES, Point};
use super::{LEAST_SECONDS, Plot, keep_few, named};
use crate::report::options::Times;
use crate::report::statistic::{Statistic, mean};
use crate::report::study::{Key, Run, Study, grouped, label};

/// More bars than this do not fit a page.
const MOST_BARS: usize = 30;

/// A bound or the time against a swept key, with a curve for each class and each value of the others.
pub(super) fn against_key(study: &Study, statistic: Statistic) -> Option<Plot> {
    let (key, runs) = (study.plotted?, study.runs());
    let values = grouped(&runs, &[key]);
    let numbers: Option<Vec<f64>> = values.iter().map(|group| group.runs[0].value(key).as_f64()).collect();
    let places = numbers.unwrap_or_else(|| (0..values.len()).map(|index| index as f64).collect());
    let place_of: BTreeMap<&str, f64> =
        values.iter().map(|group| group.labels[0].as_str()).zip(places).collect();

    let others: Vec<_> =
        [Key::Class].into_iter().chain(study.axes_but_seed()).filter(|&other| other != key).collect();
    let curve = |runs: &[&Run]| {
        let mut points: Vec<Point> = (grouped(runs, &[key]).iter())
            .filter_map(|at| {
                Some((place_of[at.labels[0].as_str()], statistic.of(&at.runs, study.options.times)?))
            })
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        vec![(Stroke::Marked, points)]
    };
    let series =
        named(study, &runs, &others).into_iter().map(|(name, runs)| Series { name, curves: curve(&runs) });
    let mut series: Vec<_> = series.filter(|series| series.points().next().is_some()).collect();
    let shown = keep_few(&mut series, MOST_SERIES);

    let heights = series.iter().flat_map(Series::points).map(|point| point.1);
    let percent = "% of the best known cost";
    let (name, what, y) = match statistic {
        Statistic::Time => {
            let what = if study.options.times == Times::All {
                "time of all runs"
            } else {
                "time of the solved runs"
            };
            ("time", what, Axis::logarithmic("seconds", heights.map(|time| time.max(LEAST_SECONDS))))
        }
        Statistic::RelaxationBound => {
            ("relaxation-bound", "bound of the relaxation", Axis::linear(percent, heights))
        }
        _ => ("root-bound", "root bound", Axis::linear(percent, heights)),
    };
    let x = Axis::through(
        study.heading(key),
        place_of.iter().map(|(&text, &place)| (place, text.into())).collect(),
    );
    let caption = format!("Mean {what} against {}.{shown}", study.heading(key));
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
    // A sweep is a product, so each method meets the same problems in the same order.
    let problems = methods.first().map_or(0, |(_, runs)| runs.len());
    let time = |run: &Run| match run.summary().filter(|_| run.row.record.state.is_finished()) {
        Some(summary) => summary.seconds.max(LEAST_SECONDS),
        None => f64::INFINITY,
    };
    let of_problem = |problem: usize| {
        methods
            .iter()
            .map(|(_, runs)| runs.get(problem).filter(|run| run.has_result()).map(|run| time(run)))
            .collect()
    };
    let times: Vec<Vec<f64>> = (0..problems).filter_map(of_problem).collect();
    if methods.len() < 2 || times.is_empty() {
        return None;
    }
    let ratios: Vec<_> = (0..methods.len()).map(|method| ratios(&times, method)).collect();
    let x =
        Axis::logarithmic("time as a multiple of the fastest", ratios.iter().flatten().copied().chain([1.0]));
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
        }
    });
    let (y, series) = (Axis::linear("% of problems finished", [0.0, 100.0]), series.collect::<Vec<_>>());
    let caption = format!(
        "Performance profile on {} problems. A run that met a limit never finishes.{shown}",
        times.len()
    );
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
    let runs: Vec<_> = study.runs().into_iter().filter(|run| run.has_result()).collect();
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
    let parts: Vec<_> = phases.iter().map(|phase| label(&json!(phase))).chain(["other".into()]).collect();
    let caption = format!("Mean time per phase, over solved and unsolved runs.{shown}");
    (!phases.is_empty())
        .then(|| Plot::new("phases", caption, |title| bars(title, "seconds", &parts, &groups)))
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
