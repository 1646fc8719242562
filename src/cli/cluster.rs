//! `vrplab run --slurm`, and the hidden `vrplab task` that each task of its arrays runs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::options::StoreOption;
use super::output::{print, say};
use super::{Exit, Failure, run};
use crate::experiment::slurm::{self, Fault, Grant, Program, Submission};
use crate::experiment::{Memory, Plan, Pool, Signals, Slurm, SlurmError, Task};
use crate::store::{Record, State, Store, task_file, task_folder_of};

#[derive(clap::Args)]
pub(super) struct TaskArguments {
    list: PathBuf,
    index: usize,
    /// The digest of what the task asked of Slurm
    #[arg(long)]
    request: Option<String>,
}

/// The runs of `plan` that a task could take further, in the order of their submission. `store` holds
/// what there is of them. Says what holds back those at their memory limit.
pub(super) fn unfinished(plan: &Plan, slurm: &Slurm, store: Option<&Store>) -> Result<Vec<Task>, Failure> {
    let mut tasks = plan.tasks();
    tasks.sort_by_key(|task| task.config.solver.threads);
    let Some(store) = store else { return Ok(tasks) };
    let records = Task::records(store, &tasks)?;
    let (mut left, mut held_back) = (Vec::new(), BTreeMap::new());
    for (task, record) in tasks.into_iter().zip(records).filter(|(_, record)| !record.state.is_finished()) {
        if task.config.has_work_within(&record, Grant::expected(slurm, store.task_folder(), &task)) {
            left.push(task);
        } else if record.state == State::MemoryLimit {
            *held_back.entry(memory_setting(slurm, &task)).or_insert(0) += 1;
        }
    }
    for (setting, count) in held_back {
        say(format_args!("{count} runs are at their memory limit; raise {setting} to continue them"));
    }
    Ok(left)
}

fn memory_setting(slurm: &Slurm, task: &Task) -> String {
    match task.config.limits.memory {
        Memory::Automatic => slurm.memory_setting(),
        _ => format!("limits.memory, and {} if it is less,", slurm.memory_setting()),
    }
}

/// Submits the runs that are neither finished nor in the queue.
pub(super) fn submit(
    plan: &Plan,
    slurm: &Slurm,
    store: &Store,
    rerun: bool,
    verbosity: u8,
) -> Result<(), Failure> {
    let folder = store.task_folder();
    // The queue is read before the tasks' stores, so that a task that ends in between is in one of them.
    let queued = slurm::queued_keys(slurm, folder)?;
    store.collect_tasks()?;
    plan.register(store, rerun)?;
    let (waiting, tasks): (Vec<_>, Vec<_>) = unfinished(plan, slurm, Some(store))?
        .into_iter()
        .partition(|task| queued.contains(&task.key) || store.is_running_here(&task.key));
    if !waiting.is_empty() {
        say(format_args!("{} runs are queued or running already", waiting.len()));
    }
    if tasks.is_empty() {
        say("there is nothing to submit");
        return Ok(());
    }
    warn_of_excess_memory(slurm, &tasks);
    let keys: BTreeSet<&String> = tasks.iter().map(|task| &task.key).collect();
    let mut faults = Fault::all(folder);
    faults.retain(|fault| keys.contains(&fault.task.key));
    warn_of(&faults, "");
    faults.iter().for_each(Fault::forget);

    let mut program = Program::for_folder(folder)?;
    if queued.is_empty() {
        program.remove_others(folder);
    }
    program.install()?;
    fill_queue(&Submission { slurm, name: &plan.name, folder, program: &program, verbosity }, &tasks, store)
}

/// Submits as many of `tasks` as Slurm takes. It refuses an array whole and does not tell how much
/// room is left, so a refused array is halved.
fn fill_queue(submission: &Submission, tasks: &[Task], store: &Store) -> Result<(), Failure> {
    let mut most = slurm::array_limit(submission.slurm);
    let (mut submitted, mut prepared) = (0, 0);
    while let Some(array) = submission.first_array(&tasks[submitted..], most) {
        let count = array.tasks.len();
        while prepared < submitted + count {
            store.prepare_task(&tasks[prepared].key, tasks[prepared].config.store.warm_start)?;
            prepared += 1;
        }
        match array.submit() {
            Ok(job) => {
                let folder = submission.folder.display();
                say(format_args!("submitted {count} runs as job {job}; logs go to {folder}"));
                submitted += count;
            }
            Err(error) if error.may_be_for_length() && count > 1 => most = count / 2,
            Err(error) => return Err(refusal(&error, tasks.len() - submitted)),
        }
    }
    Ok(())
}

fn refusal(error: &SlurmError, left: usize) -> Failure {
    let advice = match error.is_full_queue() {
        true => {
            ", as Slurm takes no more jobs now; once some have ended, run --slurm without --rerun submits more"
        }
        false => "",
    };
    Failure::bad_input(format!("{error}\n{left} runs were not submitted{advice}"))
}

fn warn_of_excess_memory(slurm: &Slurm, tasks: &[Task]) {
    let Some(granted) = slurm.stated_memory() else { return };
    let exceeds =
        |task: &Task| matches!(task.config.limits.memory, Memory::Given { bytes, .. } if bytes > granted);
    if tasks.iter().any(exceeds) {
        let setting = slurm.memory_setting();
        say(format_args!(
            "warning: limits.memory is above {setting}, so Slurm may kill a run before it stops"
        ));
    }
}

/// Says why the last tasks of these runs did nothing, which their states cannot show.
pub(super) fn warn_of_faults<'a>(store: &Store, records: impl Iterator<Item = &'a Record>) {
    let is_open = |record: &&Record| matches!(record.state, State::Pending | State::Interrupted);
    let keys: BTreeSet<&String> = records.filter(is_open).map(|record| &record.key).collect();
    let mut faults = Fault::all(store.task_folder());
    faults.retain(|fault| keys.contains(&fault.task.key));
    warn_of(&faults, "; run --slurm submits them again");
}

/// One line is enough, as a fault of the cluster tends to strike every task alike.
fn warn_of(faults: &[Fault], advice: &str) {
    if let Some(Fault { task, cause, .. }) = faults.first() {
        let (count, label) = (faults.len(), &task.label);
        say(format_args!(
            "warning: the last tasks of {count} runs could not work{advice}. For {label}: {cause}"
        ));
    }
}

/// Prints what `submit` would hand to Slurm if the queue were empty.
pub(super) fn rehearse(
    plan: &Plan,
    slurm: &Slurm,
    option: &StoreOption,
    store: Option<&Store>,
    verbosity: u8,
) -> Result<(), Failure> {
    let (tasks, folder) =
        (unfinished(plan, slurm, store)?, std::path::absolute(task_folder_of(&option.path))?);
    warn_of_excess_memory(slurm, &tasks);
    let program = Program::for_folder(&folder)?;
    let submission = Submission { slurm, name: &plan.name, folder: &folder, program: &program, verbosity };
    let (most, mut rest) = (slurm::array_limit(slurm), tasks.as_slice());
    print(|out| {
        while let Some(array) = submission.first_array(rest, most) {
            writeln!(out, "{}", array.describe())?;
            rest = &rest[array.tasks.len()..];
        }
        Ok(())
    })
}

pub(super) fn task(arguments: &TaskArguments, verbosity: u8) -> Result<Exit, Failure> {
    let signals = Signals::catch()?;
    let ended = work_on_task(arguments, &signals, verbosity);
    let has_result = ended.as_ref().is_ok_and(|ended| ended.state.is_result());
    if signals.received().is_some() && !has_result {
        match slurm::requeue_if_preempted() {
            Ok(true) => say("preempted, and back in the queue"),
            Ok(false) => {}
            Err(error) => say(format_args!("warning: {error}; run --slurm submits the run again")),
        }
    } else if let Err(failure) = &ended {
        Fault::note(&arguments.list, arguments.index, failure.message());
    }
    ended.map(|ended| ended.exit)
}

struct Ended {
    exit: Exit,
    state: State,
}

fn work_on_task(arguments: &TaskArguments, signals: &Signals, verbosity: u8) -> Result<Ended, Failure> {
    let task = slurm::frozen_task(&arguments.list, arguments.index)?;
    let folder = arguments.list.parent().unwrap_or(Path::new(""));
    let store = Store::open(&task_file(folder, &task.key))?;
    say(format_args!("{} (run {})", task.label, task.key));
    if let Some(request) = &arguments.request {
        Grant::note(folder, &task.key, request)?;
    }
    let exit = match signals.received() {
        Some(signal) => Exit::by_signal(signal),
        None => run::work_through(&store, std::slice::from_ref(&task), Pool { jobs: 1, verbosity })?,
    };
    let state = store.record(&task.key)?.state;
    if state.is_finished() {
        Grant::forget(folder, &task.key);
    }
    say(state);
    Ok(Ended { exit, state })
}
