//! The resource by which labels are ordered: time if the instance has any, otherwise load.
//!
//! Load is counted twice over, each arc using the demands of both its ends. A path and its reverse
//! then use the same amount, so a symmetric instance needs labels in one direction only.

use crate::model::{DEPOT, Instance, Load, Matrix};

/// Shortest paths between all pairs take cubic time, so larger instances go without them.
const MOST_VERTICES_FOR_ALL_PAIRS: usize = 400;

/// The passes over a layer where every arc uses some resource, unless there are more vertices. A
/// relaxation loses the walks with more stops than this in one layer.
const MOST_PASSES: usize = 64;

pub(super) struct Resource {
    /// What each arc uses.
    pub step: Matrix<i64>,
    /// The least and the most that a route can have used at each vertex. The depot's starts at zero.
    pub windows: Vec<(i64, i64)>,
    /// The most that a whole route may use.
    pub horizon: i64,
    /// No more than any path between two customers uses.
    pub shortest: Option<Matrix<i64>>,
    /// How often labeling may pass over one layer.
    pub most_passes: usize,
    /// What each vertex uses of a second resource, and the most of it. With time, that is the load.
    /// Without, it counts the visits to customers of no demand, whose cycles nothing else would end.
    pub second: Option<(Vec<Load>, Load)>,
}

impl Resource {
    pub fn new(instance: &Instance) -> Self {
        let size = instance.vertex_count();
        if !instance.is_timed() {
            let horizon = 2 * instance.capacity();
            let step = Matrix::from_fn(size, |tail, head| instance.demand(tail) + instance.demand(head));
            let windows =
                (0..size).map(|vertex| (instance.demand(vertex), horizon - instance.demand(vertex)));
            let is_empty: Vec<Load> =
                (0..size).map(|vertex| Load::from(vertex != DEPOT && instance.demand(vertex) == 0)).collect();
            let empties = is_empty.iter().sum();
            return Self {
                second: (empties > 1).then_some((is_empty, empties)),
                most_passes: most_passes(&step),
                shortest: Some(step.clone()),
                step,
                windows: windows.collect(),
                horizon,
            };
        }
        let depot = instance.window(DEPOT);
        let horizon = depot.closes - depot.opens;
        let step = Matrix::from_fn(size, |tail, head| instance.duration(tail, head));
        let mut windows: Vec<(i64, i64)> = instance
            .tight_windows()
            .iter()
            .map(|window| (window.opens - depot.opens, window.closes - depot.opens))
            .collect();
        windows[DEPOT] = (0, horizon);
        let shortest = (size <= MOST_VERTICES_FOR_ALL_PAIRS).then(|| instance.shortest_durations());
        let second = Some((instance.data().demand.clone(), instance.capacity()));
        Self { second, most_passes: most_passes(&step), step, windows, horizon, shortest }
    }
}

/// Cycles that use nothing would fill any number of passes, so they get only what elementary paths need.
fn most_passes(step: &Matrix<i64>) -> usize {
    let is_free = |tail: usize| (1..step.size()).any(|head| head != tail && step[(tail, head)] == 0);
    if (1..step.size()).any(is_free) { step.size() } else { step.size().max(MOST_PASSES) }
}
