//! The way into the solver.

use super::control::{Limits, Observer, Watch};
use super::formulations::Formulations;
use super::node::Engine;
use super::plain_bounds;
use super::proof::log_of_obstacle;
use super::results::{Outcome, Snapshot, SolveError, Status, Summary, WarmStart};
use super::search::{Search, with_threads};
use super::settings::Settings;
use crate::frozen::Pieces;
use crate::model::Instance;
use crate::pricing::{self, FleetPricer};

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
    let blank =
        Snapshot { summary: Summary { is_counted: true, ..Summary::default() }, ..Snapshot::default() };
    let (mut record, warm) = match start {
        Start::Cold => (blank, WarmStart::default()),
        Start::Warm(warm) => (blank, warm),
        Start::Resume(snapshot) => {
            let own = vec![snapshot.knowledge.clone()];
            (*snapshot, own.into())
        }
    };
    let watch = Watch::new(limits, record.summary.seconds);
    if let Some(obstacle) = instance.find_obstacle() {
        if settings.proof {
            record.search = log_of_obstacle(instance, &obstacle).join(Pieces::default());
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

    let pricer = pricer_for(instance, settings);
    let (engine, formulations) =
        (Engine { instance, settings, pricer: &pricer }, Formulations { instance, settings });
    let mut search = Search::new(engine, &formulations, &watch, record, observer);
    if !search.restore(seed) {
        search.open(seed, warm);
    }
    with_threads(engine, &formulations, |threads| search.run(threads))
}

/// `settings` are those in effect.
pub(super) fn pricer_for<'a>(instance: &'a Instance, settings: &Settings) -> FleetPricer<'a> {
    let options = pricing::Options {
        bidirectional: settings.bidirectional,
        long_walks: settings.root_only,
        provable: settings.proof,
        one_order: !settings.proof
            && !settings.studies_bounds()
            && !settings.has_user_cuts()
            && settings.user_pricer.is_none(),
    };
    FleetPricer::new(instance, options, settings.tuning.for_pricing())
}
