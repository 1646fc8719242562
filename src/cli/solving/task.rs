//! The hidden `vrplab task`, which each task of a Slurm array runs.

use std::path::{Path, PathBuf};

use super::progress::Progress;
use super::run;
use crate::cli::Exit;
use crate::cli::output::say;
use crate::experiment::slurm::{self, Fault, Grant};
use crate::experiment::{self, Pool, Scope, Task};
use crate::run::{Failure, Signals};
use crate::store::{PartsFolder, State, Store, task_file};

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    list: PathBuf,
    index: usize,
    /// The digest of what the task asked of Slurm
    #[arg(long)]
    request: Option<String>,
}

pub(in crate::cli) fn main(arguments: &Arguments, verbosity: u8) -> Result<Exit, Failure> {
    let signals = Signals::catch()?;
    let ended = work_on_task(arguments, &signals, verbosity);
    let has_result = ended.as_ref().is_ok_and(|ended| ended.has_result);
    if signals.received().is_some() && !has_result {
        match slurm::requeue_if_preempted() {
            Ok(true) => say("preempted, and back in the queue"),
            Ok(false) => {}
            Err(error) => say(format_args!("warning: {error}; run --slurm submits the run again")),
        }
    } else if let Err(failure) = &ended {
        Fault::note(&arguments.list, arguments.index, &failure.to_string());
    }
    ended.map(|ended| ended.exit)
}

struct Ended {
    exit: Exit,
    has_result: bool,
    is_finished: bool,
}

fn work_on_task(arguments: &Arguments, signals: &Signals, verbosity: u8) -> Result<Ended, Failure> {
    let task = slurm::frozen_task(&arguments.list, arguments.index)?;
    let folder = arguments.list.parent().unwrap_or(Path::new(""));
    say(format_args!("{} (run {})", task.label, task.key));
    if let Some(request) = &arguments.request {
        Grant::note(folder, &task.key, request)?;
    }
    let work = if matches!(task.scope, Scope::Whole) { work_on_whole } else { work_on_parts };
    let ended = work(&task, folder, Pool { jobs: 1, verbosity }, signals)?;
    if ended.is_finished {
        Grant::forget(folder, &task.key);
    }
    Ok(ended)
}

fn work_on_whole(task: &Task, folder: &Path, pool: Pool, signals: &Signals) -> Result<Ended, Failure> {
    let store = Store::open(&task_file(folder, &task.key))?;
    let exit = match signals.received() {
        Some(signal) => Exit::by_signal(signal),
        None => run::work_through(&store, std::slice::from_ref(task), pool)?,
    };
    let state = store.record(&task.key)?.state;
    say(state);
    Ok(Ended { exit, has_result: state.is_result(), is_finished: state.is_finished() })
}

fn work_on_parts(task: &Task, folder: &Path, pool: Pool, signals: &Signals) -> Result<Ended, Failure> {
    let folder = PartsFolder::of(folder, &task.key);
    let list = experiment::work_on_parts(&folder, task, pool, signals, &mut Progress::new(pool))?;
    let failed: Vec<_> = list.open().filter(|part| part.record.state == State::Failed).collect();
    for part in &failed {
        let cause = part.record.error.as_deref().unwrap_or_default();
        say(format_args!("error: part {} failed: {cause}", part.label.name.number));
    }
    say(format_args!("{} of {} parts are open", list.open().count(), list.parts().len()));
    let is_finished = list.is_closed();
    Ok(Ended {
        exit: signals.received().map_or(Exit::unless_failed(!failed.is_empty()), Exit::by_signal),
        has_result: is_finished || list.unfinished_state().is_result(),
        is_finished,
    })
}
