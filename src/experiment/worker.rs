//! The child process that works on one run.
//!
//! It reads its order from standard input, and writes its events and its log to one pipe. The parent
//! keeps standard input open, so the end of it means that the parent has died.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::parts::{Assignment, PartSolve};
use super::recorder::Recorder;
use super::{Config, Signals, machine};
use crate::solver::{self, Limits, Phase, Progress, Start};
use crate::store::{Attempt, Beginning, Donation, Store, StoreError, to_json};

/// Starts each line that is an [`Event`] and not part of the log.
pub(super) const EVENT_MARK: char = '\u{1e}';

/// What a worker is to do.
#[derive(Serialize, Deserialize)]
pub(super) struct Order {
    /// In bytes, as a path need not be Unicode.
    pub store: std::ffi::OsString,
    pub key: String,
    pub config: Config,
    /// The runs that share the machine.
    pub jobs: usize,
    /// Given if the store is that of one part of a run.
    pub part: Option<Assignment>,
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

impl From<&Progress> for Pulse {
    fn from(progress: &Progress) -> Self {
        let Progress { seconds, objective, nodes, open_nodes, phase, .. } = *progress;
        let lower_bound = Some(progress.lower_bound).filter(|bound| bound.is_finite());
        Self { seconds, lower_bound, objective, nodes, open_nodes, phase }
    }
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

pub(super) fn send(event: &Event) {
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
    let order: Order = serde_json::from_str(&line)?;
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        // SAFETY: it only ends the process. `exit` would run HiGHS's destructors under a live solve.
        unsafe { libc::_exit(1) }
    });
    let open = if order.part.is_some() { Store::open_part } else { Store::open };
    let attempted =
        open(&PathBuf::from(&order.store)).and_then(|store| attempt(&store, &order, &signals.raised, &send));
    if let Err(error) = attempted {
        send(&Event::StoreFailed(error.to_string()));
    }
    Ok(())
}

/// Works on `run` in this process, as a worker would. Tells whether it could, which it cannot while another has it.
#[cfg(feature = "python")]
pub(crate) fn work_here(
    store: &Store,
    run: &super::Run,
    interrupt: &Arc<AtomicBool>,
    on_pulse: &dyn Fn(Pulse),
) -> Result<bool, super::ExecuteError> {
    store.collect_task(&run.key)?;
    super::parts::collect(store, &run.key)?;
    let order = Order {
        store: store.path().into(),
        key: run.key.clone(),
        config: run.config.clone(),
        jobs: 1,
        part: None,
    };
    let ending = std::cell::Cell::new(Ok(true));
    attempt(store, &order, interrupt, &|event| match event {
        Event::Pulse(pulse) => on_pulse(*pulse),
        Event::Taken => ending.set(Ok(false)),
        Event::Unsaved(cause) | Event::StoreFailed(cause) => ending.set(Err(cause.clone())),
    })?;
    ending.into_inner().map_err(super::ExecuteError::Saving)
}

fn attempt(
    store: &Store,
    order: &Order,
    interrupt: &Arc<AtomicBool>,
    send: &dyn Fn(&Event),
) -> Result<(), StoreError> {
    let (began, config) = (Instant::now(), &order.config);
    let Some(attempt) = store.claim(&order.key)? else {
        send(&Event::Taken);
        return Ok(());
    };
    let (provenance, allowance) = (machine::provenance(), config.limits.allowance(order.jobs));
    if !attempt.record.has_work(allowance, provenance) {
        return Ok(());
    }
    let is_warm = config.store.warm_start && attempt.record.summary.is_none();
    let donation = if is_warm { store.donation(&attempt.record)? } else { Donation::default() };
    let Donation { runs: drew_on, warm } = donation;
    let threads = config.solver.threads;
    attempt.begin(&Beginning {
        provenance,
        allowance,
        config: &to_json(config),
        threads,
        drew_on: &drew_on,
    })?;

    let time = allowance.seconds.map(Duration::from_secs_f64);
    let limits = Limits { time, memory: allowance.memory, interrupt: Arc::clone(interrupt) };
    let solve = || {
        let instance = store.instance(&attempt.record.instance_hash)?;
        let start = match store.snapshot(&attempt.record)? {
            Some(snapshot) => Start::Resume(Box::new(snapshot)),
            None if warm.knowledge.is_empty() => Start::Cold,
            None => Start::Warm(warm),
        };
        let mut recorder = Recorder::new(&attempt, &instance, &limits, config, began);
        recorder.send = send;
        let outcome = match &order.part {
            None => solver::solve(&instance, &config.solver, config.seed, start, &limits, &mut recorder),
            Some(assignment) => PartSolve { store, instance: &instance, config, limits: &limits }.run(
                assignment,
                start,
                &mut recorder,
            )?,
        };
        match outcome {
            Ok(outcome) => recorder.finish(&outcome),
            Err(error) => attempt.fail(&error.to_string()),
        }
    };
    solve().or_else(|error| confine(&attempt, error, send))
}

/// Keeps the trouble to this run, if the store can still take a note of it.
fn confine(attempt: &Attempt, error: StoreError, send: &dyn Fn(&Event)) -> Result<(), StoreError> {
    if error.is_disk_failure() && attempt.break_off().is_ok() {
        send(&Event::Unsaved(error.to_string()));
        Ok(())
    } else if error.may_be_one_runs() && attempt.fail(&error.to_string()).is_ok() {
        Ok(())
    } else {
        Err(error)
    }
}
