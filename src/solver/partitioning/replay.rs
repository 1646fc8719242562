//! The pricing problem of a saved node, solved again under its saved duals: a benchmark of labeling alone.

use std::time::Instant;

use serde::Serialize;

use super::master::Master;
use super::saved::routes_and_rows;
use super::subproblem::Routes;
use crate::frozen;
use crate::pricing::{Effort, FleetRequest, History, PricedRoute, Statistics};
use crate::solver::node::{Engine, WorkingState};
use crate::solver::plain_bounds;
use crate::solver::results::Duals;
use crate::workers::Workers;

/// The exact pricing goes first, since the others size themselves by it.
const EFFORTS: [(Effort, &str); 5] = [
    (Effort::Exact, "exact"),
    (Effort::WideHeuristic, "wide"),
    (Effort::HeavyHeuristic, "heavy"),
    (Effort::MediumHeuristic, "medium"),
    (Effort::LightHeuristic, "light"),
];
/// The duals are raised by this share, so that there are routes to find even where column generation had ended.
const RAISE: f64 = 0.005;

/// One pricing.
#[derive(Serialize)]
pub(crate) struct Replayed {
    pub effort: &'static str,
    /// The least reduced cost that it found, in cost units; zero if none is negative.
    pub least: f64,
    pub labels: u64,
    pub work: u64,
    pub seconds: f64,
}

/// Prices at each effort. A node whose routes are enumerated has nothing to price.
pub(crate) fn replay(
    engine: Engine,
    lasting: frozen::Partitioning,
    working_state: WorkingState,
) -> Vec<Replayed> {
    let (Routes::Priced(problems), model) = routes_and_rows(engine, lasting, working_state) else {
        return Vec::new();
    };
    let (instance, workers) = (engine.instance, Workers::new(1, &|| false));
    let master =
        Master::new(instance, &workers, &engine.settings.tuning, model, plain_bounds::upper(instance) + 1);
    let duals = Duals::centre_of(&master).times(&master, 1.0 + RAISE);
    let prices = duals.prices(instance, &master.model);
    let (mut history, mut statistics) = (History::default(), Statistics::default());
    let price = |(effort, name)| {
        let request = FleetRequest {
            problems: &problems,
            prices: &prices,
            effort,
            work_limit: u64::MAX,
            workers: &workers,
        };
        statistics = statistics.afresh();
        let began = Instant::now();
        let found = engine.pricer.price(request, &mut history, &mut statistics).ok()?;
        Some(Replayed {
            effort: name,
            least: duals.in_cost_units(PricedRoute::least(&found).units() as f64),
            labels: statistics.tally.labels(),
            work: statistics.work,
            seconds: began.elapsed().as_secs_f64(),
        })
    };
    // The first exact pricing only finds the right number of buckets.
    [EFFORTS[0]].into_iter().chain(EFFORTS).filter_map(price).skip(1).collect()
}
