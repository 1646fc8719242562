//! The resource by which labels are ordered: time if the instance has any, otherwise load.
//!
//! Load is counted twice over, each arc using the demands of both its ends. A path and its reverse
//! then use the same amount, so a symmetric instance needs labels in one direction only.

use crate::model::{DEPOT, Instance, Matrix};

/// Shortest paths between all pairs take cubic time, so larger instances go without them.
const MOST_VERTICES_FOR_ALL_PAIRS: usize = 400;

pub(super) struct Resource {
    /// What each arc uses.
    pub step: Matrix<i64>,
    /// The least and the most that a route can have used at each vertex. The depot's starts at zero.
    pub windows: Vec<(i64, i64)>,
    /// The most that a whole route may use.
    pub horizon: i64,
    /// No more than any path between two customers uses.
    pub shortest: Option<Matrix<i64>>,
}

impl Resource {
    pub fn new(instance: &Instance) -> Self {
        let size = instance.vertex_count();
        if !instance.is_timed() {
            let horizon = 2 * instance.capacity();
            let step = Matrix::from_fn(size, |tail, head| instance.demand(tail) + instance.demand(head));
            let windows =
                (0..size).map(|vertex| (instance.demand(vertex), horizon - instance.demand(vertex)));
            return Self { shortest: Some(step.clone()), step, windows: windows.collect(), horizon };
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
        Self { step, windows, horizon, shortest }
    }
}
