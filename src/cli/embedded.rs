//! `vrplab solve` for another program: on an instance in memory, in this process, and with or without a store.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::options::{StoreOption, report_of};
use super::output::{save, spare_inputs};
use super::{Failure, export, proof, run, start_log};
use crate::experiment::{PULSE, Plan, Pulse, work_here};
use crate::model::Instance;
use crate::report::{Row, route_map};
use crate::solver::{self, Limits, Observer, Progress, Proof, SolveError, Start};
use crate::store::{Record, State};

/// The wait between two looks at a run that another process has.
const POLL: Duration = Duration::from_millis(50);

/// How the program that asked for a run watches it and stops it, and what else it wants.
pub(crate) struct Caller<'a> {
    pub interrupt: &'a Arc<AtomicBool>,
    pub pulse: &'a dyn Fn(Pulse),
    /// Where it wants the proof.
    pub proof: Option<&'a Path>,
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Unsupported(_) | SolveError::Extension(_) => Self::bad_input(error),
            SolveError::Numerical(_) | SolveError::Stopped(_) => Self::failed(error),
        }
    }
}

/// Those of the one run of `plan`.
pub(crate) fn limits_of(plan: &Plan, interrupt: &Arc<AtomicBool>) -> Limits {
    let allowance = plan.runs[0].config.limits.allowance(1);
    let time = allowance.seconds.map(Duration::from_secs_f64);
    Limits { time, memory: allowance.memory, interrupt: Arc::clone(interrupt) }
}

/// Solves the one run of `plan`, and keeps nothing.
pub(crate) fn solve_unstored(plan: &Plan, instance: &Instance, caller: &Caller) -> Result<Row, Failure> {
    let (config, limits) = (&plan.runs[0].config, limits_of(plan, caller.interrupt));
    let mut observer = Pulsing { caller, pulsed: None };
    let outcome = solver::solve(instance, &config.solver, config.seed, Start::Cold, &limits, &mut observer)?;
    if let Some((path, proof)) = caller.proof.zip(Proof::of(instance, &config.solver, &outcome.snapshot)) {
        save(path, |out| proof.write(out))?;
    }
    let summary = outcome.snapshot.summary;
    if let Some(best) = &summary.best {
        assert_eq!(
            instance.check_again(best).as_ref(),
            Ok(best),
            "the solver's solution does not pass the check"
        );
    }
    let mut row = report_of(plan, None)?.rows.remove(0);
    row.record = Record {
        state: outcome.status.into(),
        objective: summary.best.as_ref().map(|best| instance.to_file_units(best.cost)),
        summary: Some(summary),
        ..row.record
    };
    Ok(row)
}

/// Takes the one run of `plan` as far as its limits allow. This process must not have the store open otherwise.
pub(crate) fn solve_stored(plan: &Plan, path: &Path, rerun: bool, caller: &Caller) -> Result<Row, Failure> {
    start_log(0);
    let (store, run) = (StoreOption { path: path.into() }.create()?, &plan.runs[0]);
    spare_inputs("proof", caller.proof, [&path.into()])?;
    plan.register(&store, rerun)?;
    while !caller.interrupt.load(Ordering::Relaxed) {
        if !store.is_running(&run.key) && work_here(&store, run, caller.interrupt, caller.pulse)? {
            break;
        }
        std::thread::sleep(POLL);
    }
    let mut report = report_of(plan, Some(&store))?;
    run::tell_of_other_builds(&report);
    let row = report.rows.remove(0);
    let of_extension = SolveError::Extension(String::new()).to_string();
    match row.record.error.as_ref().filter(|_| row.record.state == State::Failed) {
        Some(error) if error.starts_with(&of_extension) => Err(Failure::bad_input(error)),
        Some(error) => Err(Failure::failed(error)),
        None => {
            caller
                .proof
                .map_or(Ok(()), |path| proof::save_wanted(&store, &row.record, &run.config.solver, path))?;
            Ok(row)
        }
    }
}

/// The map of a stored run's routes, if it has any and its instance has coordinates.
pub(crate) fn draw_stored(path: &Path, id: &str) -> Result<Option<String>, Failure> {
    let store = StoreOption { path: path.into() }.open()?;
    let row = super::options::row_of(export::the_run(&store, id)?);
    Ok(route_map(&store.instance(&row.record.instance_hash)?, &row))
}

struct Pulsing<'a> {
    caller: &'a Caller<'a>,
    pulsed: Option<Instant>,
}

impl Observer for Pulsing<'_> {
    fn progress(&mut self, progress: &Progress) {
        if self.pulsed.is_none_or(|last| last.elapsed() >= PULSE) {
            self.pulsed = Some(Instant::now());
            (self.caller.pulse)(progress.into());
        }
    }
}
