//! `vrplab run --slurm`, and the hidden `vrplab task` that each task of its arrays runs.

use std::path::{Path, PathBuf};

use super::options::StoreOption;
use super::output::{print, say};
use super::{Exit, Failure, run};
use crate::experiment::{Plan, Pool, Slurm, Task, frozen_task, queued_keys};
use crate::store::{Store, task_file, task_folder_of};

#[derive(clap::Args)]
pub(super) struct TaskArguments {
    list: PathBuf,
    index: usize,
}

/// The runs of `plan` that a task could take further. `store` holds what there is of them.
fn unfinished(plan: &Plan, store: Option<&Store>) -> Result<Vec<Task>, Failure> {
    let tasks = plan.tasks();
    let Some(store) = store else { return Ok(tasks) };
    let records = store.records(tasks.iter().map(|task| task.key.as_str()))?;
    let left = tasks.into_iter().zip(records).filter(|(task, record)| task.config.has_work(record, 1));
    Ok(left.map(|(task, _)| task).collect())
}

/// Submits the runs that are neither finished nor in the queue.
pub(super) fn submit(
    plan: &Plan,
    slurm: &Slurm,
    store: &Store,
    rerun: bool,
    verbosity: u8,
) -> Result<(), Failure> {
    // The queue is read before the tasks' stores, so that a task that ends in between is in one of them.
    let queued = queued_keys(store.task_folder())?;
    store.collect_tasks()?;
    plan.register(store, rerun)?;
    let (waiting, tasks): (Vec<_>, Vec<_>) = unfinished(plan, Some(store))?
        .into_iter()
        .partition(|task| queued.contains(&task.key) || store.is_running_here(&task.key));
    if !waiting.is_empty() {
        say(format_args!("{} runs are queued or running already", waiting.len()));
    }
    if tasks.is_empty() {
        say("there is nothing to submit");
    }
    for array in slurm.arrays(&plan.name, &tasks, store.task_folder(), verbosity)? {
        for task in array.tasks {
            store.prepare_task(&task.key, task.config.store.warm_start)?;
        }
        let job = array.submit()?;
        say(format_args!(
            "submitted {} runs as job {job}; logs go to {}",
            array.tasks.len(),
            store.task_folder().display()
        ));
    }
    Ok(())
}

/// Prints what `submit` would hand to Slurm if the queue were empty.
pub(super) fn rehearse(
    plan: &Plan,
    slurm: &Slurm,
    option: &StoreOption,
    store: Option<&Store>,
    verbosity: u8,
) -> Result<(), Failure> {
    let (tasks, folder) = (unfinished(plan, store)?, std::path::absolute(task_folder_of(&option.path))?);
    let arrays = slurm.arrays(&plan.name, &tasks, &folder, verbosity)?;
    print(|out| arrays.iter().try_for_each(|array| writeln!(out, "{}", array.describe())))
}

pub(super) fn task(arguments: &TaskArguments, verbosity: u8) -> Result<Exit, Failure> {
    let task = frozen_task(&arguments.list, arguments.index)?;
    let store = Store::open(&task_file(arguments.list.parent().unwrap_or(Path::new("")), &task.key))?;
    say(format_args!("{} (run {})", task.label, task.key));
    let exit = run::work_through(&store, std::slice::from_ref(&task), Pool { jobs: 1, verbosity })?;
    say(store.record(&task.key)?.state);
    Ok(exit)
}
