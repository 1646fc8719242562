//! The child process that works on one run.
//!
//! It reads its job from standard input, and writes its events and its log to one pipe. The parent
//! keeps standard input open, so the end of it means that the parent has died.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Config, Signals, machine};
use crate::model::Instance;
use crate::solver::{self, Limits, Logbook, Observer, Outcome, Phase, Progress, Snapshot, Start};
use crate::store::{Attempt, Beginning, BoundPoint, Donation, Saving, State, Store, StoreError, to_json};

/// Starts each line that is an [`Event`] and not part of the log.
pub(super) const EVENT_MARK: char = '\u{1e}';
/// The time between two reports of progress: a lively display against wake-ups of the parent.
const PULSE: Duration = Duration::from_millis(100);
/// A moved bound is noted once the clock has gone on by this share: detail against the store's size.
const HISTORY_RESOLUTION: f64 = 0.05;

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    /// In bytes, as a path need not be Unicode.
    pub store: std::ffi::OsString,
    pub key: String,
    pub config: Config,
    /// The runs that share the machine.
    pub jobs: usize,
}

/// Where a live run stands.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pulse {
    pub seconds: f64,
    pub lower_bound: Option<f64>,
    pub objective: Option<f64>,
    pub nodes: u64,
    pub open_nodes: usize,
    pub phase: Phase,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Event {
    Pulse(Pulse),
    /// Another process has the run.
    Taken,
    /// The run's checkpoint did not fit on the disk, but those of other runs may.
    Unsaved(String),
    /// Nothing can be saved, so the whole sweep must stop.
    StoreFailed(String),
}

fn send(event: &Event) {
    // A parent that no longer listens has died, and this process is about to follow it.
    let _ = io::stdout().write_all(format!("{EVENT_MARK}{}\n", to_json(event)).as_bytes());
}

/// The main function of a worker.
pub(crate) fn work() -> io::Result<()> {
    let signals = Signals::catch()?;
    #[cfg(target_os = "linux")]
    // SAFETY: the name is a C string. Without it `top` would show the link that started this process.
    unsafe {
        libc::prctl(libc::PR_SET_NAME, c"vrplab".as_ptr())
    };
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let job: Job = serde_json::from_str(&line)?;
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        // SAFETY: it only ends the process. `exit` would run HiGHS's destructors under a live solve.
        unsafe { libc::_exit(1) }
    });
    if let Err(error) = attempt(&job, &signals) {
        send(&Event::StoreFailed(error.to_string()));
    }
    Ok(())
}

fn attempt(job: &Job, signals: &Signals) -> Result<(), StoreError> {
    let (began, config) = (Instant::now(), &job.config);
    let store = Store::open(&PathBuf::from(&job.store))?;
    let Some(attempt) = store.claim(&job.key)? else {
        send(&Event::Taken);
        return Ok(());
    };
    let (provenance, allowance) = (machine::provenance(), config.limits.allowance(job.jobs));
    if !attempt.record.has_work(allowance, provenance) {
        return Ok(());
    }
    let is_warm = config.store.warm_start && attempt.record.summary.is_none();
    let donation = if is_warm { store.donation(&attempt.record)? } else { Donation::default() };
    let Donation { runs: drew_on, knowledge } = donation;
    let threads = config.solver.threads;
    attempt.begin(&Beginning {
        provenance,
        allowance,
        config: &to_json(config),
        threads,
        drew_on: &drew_on,
    })?;

    let time = allowance.seconds.map(Duration::from_secs_f64);
    let limits = Limits { time, memory: allowance.memory, interrupt: signals.raised.clone() };
    let solve = || {
        let instance = store.instance(&attempt.record.instance_hash)?;
        let start = match store.snapshot(&attempt.record)? {
            Some(snapshot) => Start::Resume(Box::new(snapshot)),
            None if knowledge.is_empty() => Start::Cold,
            None => Start::Warm(knowledge),
        };
        let mut recorder = Recorder::new(&attempt, &instance, &limits, config, began);
        match solver::solve(&instance, &config.solver, config.seed, start, &limits, &mut recorder) {
            Ok(outcome) => recorder.finish(&outcome),
            Err(error) => attempt.fail(&error.to_string()),
        }
    };
    solve().or_else(|error| confine(&attempt, error))
}

/// Keeps the trouble to this run, if the store can still take a note of it.
fn confine(attempt: &Attempt, error: StoreError) -> Result<(), StoreError> {
    if error.is_disk_failure() && attempt.break_off().is_ok() {
        send(&Event::Unsaved(error.to_string()));
        Ok(())
    } else if error.may_be_one_runs() && attempt.fail(&error.to_string()).is_ok() {
        Ok(())
    } else {
        Err(error)
    }
}

/// Passes a solve's events on to the store and to the parent.
struct Recorder<'a> {
    attempt: &'a Attempt<'a>,
    instance: &'a Instance,
    limits: &'a Limits,
    interval: Duration,
    began: Instant,
    saved: Instant,
    pulsed: Option<Instant>,
    /// The bounds since the last checkpoint, and the last of all.
    history: Vec<BoundPoint>,
    noted: Option<BoundPoint>,
    /// Since the last checkpoint.
    logbook: Logbook,
    failure: Option<StoreError>,
}

impl<'a> Recorder<'a> {
    fn new(
        attempt: &'a Attempt,
        instance: &'a Instance,
        limits: &'a Limits,
        config: &Config,
        began: Instant,
    ) -> Self {
        let interval = Duration::from_secs_f64(config.store.checkpoint_seconds.0);
        let (pulsed, history, noted, logbook, failure) = Default::default();
        Self {
            attempt,
            instance,
            limits,
            interval,
            began,
            saved: Instant::now(),
            pulsed,
            history,
            noted,
            logbook,
            failure,
        }
    }

    /// Saves the end of the solve. A checkpoint that failed matters only if it cut the solve short.
    fn finish(mut self, outcome: &Outcome) -> Result<(), StoreError> {
        let state = State::from(outcome.status);
        self.save(&outcome.snapshot, Some(state))?;
        self.failure.filter(|_| !state.is_result()).map_or(Ok(()), Err)
    }

    fn save(&mut self, snapshot: &Snapshot, end: Option<State>) -> Result<(), StoreError> {
        let figures = snapshot.summary();
        let objective = figures.best.as_ref().map(|best| self.instance.to_file_units(best.cost));
        if let Some(best) = &figures.best {
            // A panic is recorded as this run's failure, and the last checkpoint stays.
            let checked = self.instance.check(best.routes.clone());
            assert_eq!(checked.as_ref(), Ok(best), "the solver's solution does not pass the check");
        }
        let point = BoundPoint {
            seconds: figures.seconds,
            lower_bound: figures.lower_bound,
            objective,
            nodes: figures.nodes,
        };
        if end.is_some()
            || self
                .noted
                .is_none_or(|last| (last.lower_bound, last.objective) != (point.lower_bound, objective))
        {
            self.note(point);
        }
        let usage = machine::usage(self.began);
        self.attempt.save(
            self.instance,
            &Saving { snapshot, bounds: &self.history, logbook: &self.logbook, usage, end },
        )?;
        self.history.clear();
        self.logbook = Logbook::default();
        self.saved = Instant::now();
        Ok(())
    }

    fn note(&mut self, point: BoundPoint) {
        self.history.push(point);
        self.noted = Some(point);
    }
}

impl Observer for Recorder<'_> {
    fn progress(&mut self, progress: &Progress) {
        let Progress { seconds, objective, nodes, open_nodes, phase, .. } = *progress;
        let lower_bound = Some(progress.lower_bound).filter(|bound| bound.is_finite());
        let is_news = |last: BoundPoint| {
            objective != last.objective
                || lower_bound != last.lower_bound && seconds >= last.seconds * (1.0 + HISTORY_RESOLUTION)
        };
        if self.noted.is_none_or(is_news) {
            self.note(BoundPoint { seconds, lower_bound, objective, nodes });
        }
        if self.pulsed.is_none_or(|last| last.elapsed() >= PULSE) {
            self.pulsed = Some(Instant::now());
            send(&Event::Pulse(Pulse { seconds, lower_bound, objective, nodes, open_nodes, phase }));
        }
    }

    fn logbook(&mut self) -> Option<&mut Logbook> {
        Some(&mut self.logbook)
    }

    fn wants_checkpoint(&mut self) -> bool {
        self.failure.is_none() && self.saved.elapsed() >= self.interval
    }

    fn checkpoint(&mut self, snapshot: &Snapshot) {
        if let Err(error) = self.save(snapshot, None) {
            self.failure = Some(error);
            self.limits.interrupt.store(true, std::sync::atomic::Ordering::SeqCst);
        }
    }
}
