//! A cluster without Slurm: scripts stand in for its commands, and the test starts the tasks.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use rusqlite::{Connection, OpenFlags};

use crate::lab::{Done, ENDLESS, Lab, Running, eventually, signal};

fn stand_in(lab: &Lab, program: &str, script: &str) {
    // A file that this process has open for writing could be inherited, and then not be run.
    lab.write("bin/script", &format!("#!/bin/sh\n{script}\n"));
    Running::start(&mut lab.command_of("cp", &format!("bin/script bin/{program}"))).finish().expect(0);
    fs::set_permissions(lab.path("bin").join(program), Permissions::from_mode(0o755)).unwrap();
}

fn try_to_submit(lab: &Lab, sbatch: &str, options: &str) -> Done {
    for (program, script) in [("sbatch", sbatch), ("squeue", ""), ("scontrol", "")] {
        stand_in(lab, program, script);
    }
    let mut command = lab.command(&format!("run e.toml --slurm {options}"));
    Running::start(command.env("PATH", lab.path("bin"))).finish()
}

/// Submits `e.toml` in place of any earlier array, and gives the words that start its first task.
pub fn submit(lab: &Lab, options: &str) -> String {
    task_file(lab, "jsonl").into_iter().for_each(|list| fs::remove_file(list).unwrap());
    try_to_submit(lab, "echo 7", options).expect(0);
    format!("task {} 0", task_file(lab, "jsonl").unwrap().display())
}

/// The same for one run that never ends, on so many tasks.
pub fn submit_endless(lab: &Lab, tasks: usize) -> String {
    lab.write("e.toml", &format!("slurm.parts = {tasks}"));
    submit(lab, &format!("--set instances={ENDLESS}"))
}

/// What the task folder has with this extension.
pub fn task_file(lab: &Lab, extension: &str) -> Option<PathBuf> {
    let mut paths = fs::read_dir(lab.path("store/vrplab.db-tasks")).ok()?.map(|entry| entry.unwrap().path());
    paths.find(|path| path.extension().unwrap() == extension)
}

/// Starts the first task of a run, and gives it with a connection to its store once its worker has begun.
pub fn start_work(lab: &Lab, task: &mut Command) -> (Running, Connection) {
    let file = task_file(lab, "db").unwrap_or_else(|| task_file(lab, "parts").unwrap().join("0.part"));
    let running = Running::start(task);
    let store = eventually(|| Connection::open_with_flags(&file, OpenFlags::SQLITE_OPEN_READ_WRITE).ok());
    eventually(|| store.query_row("SELECT 1 FROM attempts", [], |_| Ok(())).ok());
    (running, store)
}

#[test]
fn a_preempted_task_is_requeued_also_while_slurm_is_still_signalling_it() {
    let lab = Lab::new();
    let words = submit_endless(&lab, 1);
    stand_in(&lab, "squeue", "echo 'SIGNALING           2026-01-02T03:04:05'");
    stand_in(&lab, "scontrol", "echo \"$@\" > asked");
    let mut task = lab.command(&words);
    task.env("PATH", lab.path("bin")).envs([("SLURM_ARRAY_JOB_ID", "7"), ("SLURM_ARRAY_TASK_ID", "0")]);
    let (task, _) = start_work(&lab, &mut task);
    signal(task.id(), libc::SIGTERM);
    task.finish().expect(143).says("back in the queue");
    assert_eq!(lab.read("asked"), "requeue 7_0\n");
}

#[test]
fn each_wording_of_a_full_queue_gets_the_advice_to_submit_later() {
    let lab = Lab::with_experiment("");
    for words in [
        "Slurm temporarily unable to accept job, sleeping and retrying",
        "Slurm job queue full, sleeping and retrying",
        "Batch job submission failed: MaxJobCount limit reached",
    ] {
        let sbatch = format!("echo 'sbatch: error: {words}' >&2; exit 1");
        try_to_submit(&lab, &sbatch, "").expect(2).says("once some have ended");
    }
}
