//! The plots of single instances: how the bounds closed, the search tree, and the best routes.

use std::collections::BTreeMap;

use super::axis::{Axis, extent};
use super::chart::{Series, Stroke, curves};
use super::svg::{Drawing, INK, MOST_SERIES, Point, WIDTH, colour};
use super::{Plot, keep_few, named, tree};
use crate::model::{DEPOT, Route};
use crate::report::figure;
use crate::report::study::{Run, Study};
use crate::store::{BoundPoint, Store, StoreError};

/// How many instances are shown unless `report.detail` names them. More make a longer page.
const DEFAULT_INSTANCES: usize = 4;
/// The first bounds of a run are far off, and would flatten all that follows. The vertical axis
/// shows those within this many times the widest gap at the root, or within this share of the cost.
const SHOWN_ROOT_GAPS: f64 = 3.0;
const SHOWN_SHARE: f64 = 0.05;

pub(super) fn plots(study: &Study, store: &Store) -> Result<Vec<Plot>, StoreError> {
    let mut instances: BTreeMap<(&str, &str), Vec<&Run>> = BTreeMap::new();
    for run in study.runs().into_iter().filter(|run| run.summary().is_some() && run.row.outside.is_none()) {
        instances.entry((&run.row.instance, &run.row.record.instance_hash)).or_default().push(run);
    }
    let mut instances: Vec<_> = instances.into_iter().collect();
    if let Some(names) = &study.options.detail {
        instances.retain(|((name, _), _)| names.iter().any(|wanted| wanted == name));
    } else {
        let seconds =
            |runs: &[&Run]| runs.iter().filter_map(|run| run.summary()).map(|run| run.seconds).sum::<f64>();
        instances.sort_by(|a, b| seconds(&b.1).total_cmp(&seconds(&a.1)));
        instances.truncate(DEFAULT_INSTANCES);
        instances.sort_by_key(|instance| instance.0);
    }
    let mut plots = Vec::new();
    // The number keeps the files of namesakes apart.
    for (number, ((name, hash), runs)) in (1..).zip(instances) {
        plots.extend(bounds(study, store, &runs, &format!("bounds-{number}-{name}"))?);
        plots.extend(largest_tree(study, store, &runs, &format!("tree-{number}-{name}"))?);
        let solutions =
            runs.iter().filter_map(|run| Some((run.summary()?.best.as_ref()?, run.row.record.objective)));
        let Some((best, cost)) = solutions.min_by_key(|(solution, _)| solution.cost) else { continue };
        let instance = store.instance(hash)?;
        if let Some(points) = &instance.data().coordinates {
            let caption =
                format!("{name}: the best solution, of cost {}. The square is the depot.", figure(cost));
            plots.push(Plot::new(&format!("routes-{number}-{name}"), caption, |title| {
                map(title, points, &best.routes, instance.has_open_routes())
            }));
        }
    }
    Ok(plots)
}

fn bounds(study: &Study, store: &Store, runs: &[&Run], name: &str) -> Result<Option<Plot>, StoreError> {
    let mut groups = named(study, runs, &study.axes().collect::<Vec<_>>());
    let shown = keep_few(&mut groups, MOST_SERIES);
    let mut series = Vec::new();
    for (name, runs) in groups {
        let record = &runs[0].row.record;
        let mut history = store.bounds_over_time(&record.id)?;
        history.extend(runs[0].summary().map(|last| BoundPoint {
            seconds: last.seconds,
            lower_bound: last.lower_bound,
            objective: record.objective,
            nodes: last.nodes,
        }));
        let curve = |of: fn(&BoundPoint) -> Option<f64>| {
            history.iter().filter_map(|at| Some((at.seconds, of(at)?))).collect()
        };
        let curves = vec![
            (Stroke::Steps, curve(|at| at.lower_bound)),
            (Stroke::DashedSteps, curve(|at| at.objective)),
        ];
        series.push(Series { name, curves, error_bars: Vec::new() });
    }
    let ends =
        series.iter().flat_map(|series| &series.curves).filter_map(|(_, points)| Some(points.last()?.1));
    let (low, high) = extent(ends.chain(runs.iter().filter_map(|run| run.summary()?.root_bound)));
    let reach = (SHOWN_ROOT_GAPS * (high - low)).max(SHOWN_SHARE * high);
    let points: Vec<_> = series.iter().flat_map(Series::points).collect();
    let y = Axis::linear(
        study.shown("cost"),
        points.iter().map(|point| point.1.clamp(high - reach, high + reach)),
    );
    let x = Axis::linear(study.shown("seconds"), points.iter().map(|point| point.0).chain([0.0]));
    // A curve rises or falls into view when its first value fits. Drawn along the edge until then,
    // it would show a bound that the run did not have.
    for (_, curve) in series.iter_mut().flat_map(|series| &mut series.curves) {
        if let Some(outside) =
            curve.iter().position(|point| y.covers(point.1)).and_then(|first| first.checked_sub(1))
        {
            curve[outside].0 = curve[outside + 1].0;
            curve.drain(..outside);
        }
    }
    let instance = &runs[0].row.instance;
    let caption =
        format!("{instance}: the lower bound (solid) and the best solution (dashed) over time.{shown}");
    Ok(points.first().map(|_| Plot::new(name, caption, |title| curves(title, &x, &y, &series))))
}

/// That of the run with the most nodes, if any run has branched.
fn largest_tree(study: &Study, store: &Store, runs: &[&Run], name: &str) -> Result<Option<Plot>, StoreError> {
    let Some(&run) = runs.iter().rev().max_by_key(|run| run.row.nodes()) else { return Ok(None) };
    let nodes = store.tree(&run.row.record.id, tree::MOST_NODES)?;
    let settings = named(study, &[run], &study.axes().collect::<Vec<_>>()).pop().unwrap_or_default().0;
    let of_run = if settings.is_empty() { settings } else { format!(" with {settings}") };
    let shown = if nodes.len() == tree::MOST_NODES { "the first " } else { "" };
    let caption = format!("{}: {shown}{} nodes of the search tree{of_run}.", run.row.instance, nodes.len());
    Ok((nodes.len() > 1).then(|| Plot::new(name, caption, |title| tree::draw(title, study, &nodes))))
}

/// The routes at one scale on both axes. The legs to and from the depot are faint, as they would
/// hide the rest.
fn map(title: &str, points: &[Point], routes: &[Route], are_open: bool) -> String {
    const HEIGHT: f64 = 332.0;
    const MARGIN: f64 = 12.0;
    let ((west, east), (south, north)) =
        (extent(points.iter().map(|p| p.0)), extent(points.iter().map(|p| p.1)));
    let per_pixel = ((east - west) / (WIDTH - 2.0 * MARGIN))
        .max((north - south) / (HEIGHT - 2.0 * MARGIN))
        .max(f64::MIN_POSITIVE);
    let place = |vertex: usize| {
        let (x, y) = points.get(vertex).copied().unwrap_or(points[DEPOT]);
        (
            WIDTH / 2.0 + (x - (west + east) / 2.0) / per_pixel,
            HEIGHT / 2.0 - (y - (south + north) / 2.0) / per_pixel,
        )
    };
    let (mut drawing, depot) = (Drawing::default(), place(DEPOT));
    let radius = if points.len() > 300 { 1.3 } else { 2.6 };
    for (index, route) in routes.iter().enumerate() {
        let stops: Vec<_> = route.iter().map(|&customer| place(customer)).collect();
        let legs: Vec<_> = [stops.first(), Some(&depot), stops.last().filter(|_| !are_open)]
            .into_iter()
            .flatten()
            .copied()
            .collect();
        drawing.line(&legs, colour(index), 0.7, true);
        drawing.line(&stops, colour(index), 1.6, false);
        stops.iter().for_each(|&stop| drawing.dot(stop, radius, colour(index)));
    }
    drawing.rectangle((depot.0 - 5.0, depot.1 - 5.0), (10.0, 10.0), INK);
    drawing.finish(HEIGHT, title)
}
