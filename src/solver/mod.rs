//! The exact solver: an instance and settings in, events, snapshots and an outcome out.

mod control;
mod flow;
mod history;
mod incumbent;
mod integer_point;
mod knowledge;
mod outcome;
mod partitioning;
mod pieces;
#[cfg(test)]
mod pinned_tests;
mod plain_bounds;
#[cfg(test)]
mod published_tests;
mod refusals;
#[cfg(test)]
mod scale_tests;
mod search;
mod settings;
#[cfg(test)]
mod testing;
mod tree;
mod watch;

pub use control::{Limits, Observer, Progress};
pub(crate) use knowledge::{Certificate, Duals, Knowledge};
pub use outcome::{Outcome, Phase, Snapshot, SolveError, Status, Summary};
pub(crate) use pieces::{Piece, PieceDigest, Pieces};
pub use settings::{Formulation, NgChoice, Relaxation, Settings};

use crate::model::Instance;
use crate::pricing::{self, Pricer};
use crate::workers::Workers;
use search::Search;
use tree::Node;
use watch::Watch;

/// How well reduced costs must be known, in cost units: a bound loses this much for each route or edge.
const ACCURACY: f64 = 1e-3;

/// What a solve begins with.
pub(crate) enum Start {
    Cold,
    /// What other runs left for the same instance. The solver takes what its settings allow.
    Warm(Vec<Knowledge>),
    /// A snapshot of this very run: the same instance, settings and seed.
    Resume(Box<Snapshot>),
}

/// Solves `instance` until it is proven or a limit is reached.
pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    seed: u64,
    start: Start,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Result<Outcome, SolveError> {
    settings.validate_for(instance).map_err(|refusal| SolveError::Unsupported(refusal.to_string()))?;
    let (record, warm) = match start {
        Start::Cold => (Snapshot::default(), Vec::new()),
        Start::Warm(knowledge) => (Snapshot::default(), knowledge),
        Start::Resume(snapshot) => {
            let own = vec![snapshot.knowledge.clone()];
            (*snapshot, own)
        }
    };
    let watch = Watch::new(limits, record.summary.seconds);
    let must_stop = || watch.must_stop();
    let workers = Workers::new(settings.threads, &must_stop);
    let options = pricing::Options { bidirectional: settings.bidirectional, long_walks: settings.root_only };
    let pricer = Pricer::new(instance, workers, options, pricing::Parameters::default());
    let mut search = Search::new(settings, &watch, &pricer, record, observer);
    if let Some(obstacle) = instance.obstacle() {
        search.record.summary.explanation = Some(obstacle);
        return Ok(search.conclude());
    }
    let node = search.restore().unwrap_or_else(|| root(&mut search, seed, warm));
    search.run(node)
}

fn root(search: &mut Search, seed: u64, warm: Vec<Knowledge>) -> Node {
    search.raise_bound(plain_bounds::lower(search.instance).into(), 1);
    search.raise_bound(plain_bounds::radial(search.instance), search.instance.capacity());
    for best in warm.iter().filter_map(|knowledge| knowledge.best.as_ref()) {
        search.offer(best.routes.clone());
    }
    search.prepare_heuristic(seed);
    search.run_heuristic(&[]);
    let is_flow = match search.settings.formulation {
        Formulation::SetPartitioning => false,
        Formulation::TwoIndex | Formulation::TwoCommodity => true,
        Formulation::Auto => flow::auto::is_worth_trying(search.instance, search.settings),
    };
    match is_flow {
        true => Node::Flow(Box::new(flow::Node::root(search, warm))),
        false => Node::Partitioning(Box::new(partitioning::Node::root(search, warm))),
    }
}
