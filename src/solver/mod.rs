//! The exact solver: an instance and settings in, events, snapshots and an outcome out.

mod context;
mod control;
mod crew;
mod extension;
#[cfg(test)]
mod extension_tests;
mod findings;
mod flow;
mod incumbent;
mod integer_point;
mod job;
mod knowledge;
mod logbook;
mod memory;
mod opening;
mod outcome;
mod partitioning;
pub(crate) mod parts;
mod pieces;
#[cfg(test)]
mod pinned_tests;
mod plain_bounds;
mod proof;
mod pseudo_costs;
#[cfg(test)]
mod published_tests;
mod refusals;
mod saved;
#[cfg(test)]
mod scale_tests;
mod search;
mod settings;
mod state;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod thread_tests;
mod tree;
mod tuning;
mod watch;
mod window;

pub use control::{Limits, Observer, Progress};
pub use extension::{BranchingRule, Extension, Flows, Separator};
pub(crate) use knowledge::{Certificate, Duals, Knowledge, WarmStart};
pub(crate) use logbook::{Logbook, NodeEnd, NodeOutcome, NodeStart, RootMaster};
pub use outcome::{Outcome, Phase, Snapshot, SolveError, Status, Summary};
pub(crate) use partitioning::own_duals::price;
pub use partitioning::own_duals::{PricedRoute, Pricing};
pub(crate) use pieces::{Piece, PieceDigest, Pieces};
pub(crate) use proof::Proof;
#[cfg(test)]
pub(crate) use proof::testing as proof_testing;
pub use settings::{Formulation, NgChoice, Relaxation, Settings};
pub use tuning::{Rank1Memory, Tuning};

use crate::model::Instance;
use crate::pricing::{self, FleetPricer};
use crate::workers::Workers;
use proof::Log;
use search::Search;
use watch::Watch;

/// How well reduced costs must be known, in cost units: a bound loses this much for each route or edge.
const ACCURACY: f64 = 1e-3;

/// What a solve begins with.
pub(crate) enum Start {
    Cold,
    /// The solver takes what its settings allow.
    Warm(WarmStart),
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
    let settings = &settings.in_effect();
    let (mut record, warm) = match start {
        Start::Cold => (Snapshot::default(), WarmStart::default()),
        Start::Warm(warm) => (Snapshot::default(), warm),
        Start::Resume(snapshot) => {
            let own = vec![snapshot.knowledge.clone()];
            (*snapshot, own.into())
        }
    };
    let watch = Watch::new(limits, record.summary.seconds);
    if let Some(obstacle) = instance.find_obstacle() {
        if settings.proof {
            record.search = Log::of_obstacle(instance, &obstacle).join(Pieces::default());
        }
        record.summary.explanation = Some(obstacle.cause);
        record.summary.forget_bounds();
        return Ok(Outcome { status: Status::Infeasible, snapshot: record });
    }
    record.summary.explanation = watch.lack_of_memory(instance);
    if record.summary.explanation.is_some() {
        let plain_bound = || if settings.proof { 0 } else { plain_bounds::lower(instance) };
        record.summary.lower_bound.get_or_insert_with(|| instance.to_file_units(plain_bound()));
        return Ok(Outcome { status: Status::MemoryLimit, snapshot: record });
    }

    let must_stop = || watch.must_stop();
    let options = pricing::Options {
        bidirectional: settings.bidirectional,
        long_walks: settings.root_only,
        provable: settings.proof,
    };
    let pricer =
        FleetPricer::new(instance, Workers::new(1, &must_stop), options, settings.tuning.for_pricing());
    let mut search = Search::new(settings, &watch, &pricer, record, observer);
    if !search.restore() {
        search.open(seed, warm);
    }
    crew::with_threads(settings, &pricer, |crew| search.run(crew))
}
