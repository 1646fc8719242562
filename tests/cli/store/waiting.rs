//! Whatever waits says for whom, and stops on a signal. The test's own transaction stands for a commit that is stuck.

use std::fs::{self, File};

use rusqlite::Connection;

use crate::cluster::by_hand::{start_work, submit_endless, task_file};
use crate::lab::{ENDLESS, Lab, Running, eventually, signal};

fn start_with_log(lab: &Lab, words: &str) -> Running {
    Running::with_stderr(&mut lab.command(words), File::create(lab.path("log")).unwrap().into())
}

fn stop_once_it_says(lab: &Lab, waiter: Running, words: &str) {
    eventually(|| lab.read("log").contains(words).then_some(()));
    signal(waiter.id(), libc::SIGINT);
    assert_eq!(waiter.finish().code, Some(130), "{}", lab.read("log"));
}

/// Stops a task and its worker between two commits.
fn suspend(task: &Running, store: &Connection) {
    store.execute_batch("BEGIN EXCLUSIVE").unwrap();
    signal(-task.id(), libc::SIGSTOP);
    store.execute_batch("ROLLBACK").unwrap();
}

#[test]
fn a_wait_for_a_transaction_names_its_process() {
    let lab = Lab::new();
    let words = submit_endless(&lab, 1);
    let store = Connection::open(task_file(&lab, "db").unwrap()).unwrap();
    store.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let task = start_with_log(&lab, &words);
    stop_once_it_says(&lab, task, &format!("waiting for process {} (", std::process::id()));
    assert!(lab.read("log").contains("when a signal ended the wait"));
}

#[test]
fn status_goes_on_without_a_task_that_is_stuck_in_a_commit() {
    let look_at = |tasks| {
        let lab = Lab::new();
        let (_task, store) = start_work(&lab, &mut lab.command(&submit_endless(&lab, tasks)));
        store.execute_batch("BEGIN EXCLUSIVE").unwrap();
        let holder = format!("has been held by process {} (", std::process::id());
        lab.run("status").expect(0).says(&holder).prints("1 in all");
    };
    std::thread::scope(|scope| {
        scope.spawn(|| look_at(1));
        look_at(2);
    });
}

#[test]
fn a_task_without_work_names_its_sibling_and_is_not_held_up_by_its_commit() {
    let lab = Lab::new();
    let words = submit_endless(&lab, 2);
    let (first, store) = start_work(&lab, &mut lab.command(&words));
    suspend(&first, &store);
    let second = start_with_log(&lab, &words);
    let board = task_file(&lab, "parts").unwrap().join("board");
    let is_request = |note: fs::DirEntry| note.path().extension().is_some_and(|kind| kind == "request");
    eventually(|| fs::read_dir(&board).unwrap().flatten().any(is_request).then_some(()));
    store.execute_batch("BEGIN EXCLUSIVE").unwrap();
    stop_once_it_says(&lab, second, &format!("waiting for process {} to share or close part 0", first.id()));
}

#[test]
fn a_local_run_names_the_task_that_has_its_run() {
    let lab = Lab::new();
    let (task, store) = start_work(&lab, &mut lab.command(&submit_endless(&lab, 1)));
    suspend(&task, &store);
    let local = start_with_log(&lab, &format!("run e.toml --set instances={ENDLESS}"));
    let worker = task.worker().unwrap();
    stop_once_it_says(&lab, local, &format!("waiting for process {worker} to finish with clusters"));
}
