//! Stores on a network file system, which `file_system.c` pretends.

use std::process::Command;

use crate::cluster::by_hand::{start_work, submit, submit_endless, task_file};
use crate::lab::{Lab, Running, STORE, checkout, column, signal};

fn lab() -> Lab {
    let lab = Lab::with_experiment("store.checkpoint_seconds = 0\nsweep.seed = [1, 2]");
    let mut compiler = lab.command_of("cc", "-shared -fPIC -o mock.so");
    Running::start(compiler.arg(checkout("tests/cli/store/file_system.c")).arg("-ldl")).finish().expect(0);
    lab
}

fn on_network(lab: &Lab, words: &str) -> Command {
    let mut command = lab.command(words);
    command.env("LD_PRELOAD", lab.path("mock.so"));
    command
}

fn journal(lab: &Lab) -> String {
    lab.query("PRAGMA journal_mode")
}

#[test]
fn a_new_store_has_no_write_ahead_log_and_can_still_be_shared() {
    let lab = lab();
    let sweeps =
        [1, 2].map(|jobs| Running::start(&mut on_network(&lab, &format!("run e.toml --json -j {jobs}"))));
    for sweep in sweeps {
        assert_eq!(column(sweep.finish().json().as_array().unwrap(), "/status"), ["optimal"; 6]);
    }
    assert_eq!(lab.query::<i64>("SELECT count(*) FROM attempts"), 6);
    // The file server sees a disk of its own, and must leave the journal as its clients need it.
    lab.json("run e.toml");
    assert_eq!(journal(&lab), "delete");
}

#[test]
fn a_store_that_comes_with_a_write_ahead_log_gives_it_up() {
    let lab = lab();
    let results = lab.json("run e.toml");
    let other_program = lab.database();
    other_program.execute_batch("PRAGMA journal_mode = WAL; SELECT count(*) FROM runs").unwrap();
    let status = || Running::start(&mut on_network(&lab, "status e.toml --json")).finish();
    status().expect(2).says("end that program");
    drop(other_program);
    assert_eq!(status().json(), results);
    assert_eq!(journal(&lab), "delete");
}

#[test]
fn a_file_system_without_locks_is_named_as_the_cause() {
    let lab = lab();
    let results = lab.json("run e.toml");
    for error in [libc::ENOSYS, libc::ENOLCK, libc::EOPNOTSUPP] {
        for words in ["run e.toml", "status", "run e.toml --store new.db"] {
            let done =
                Running::start(on_network(&lab, words).env("MOCK_LOCK_ERROR", error.to_string())).finish();
            done.expect(2).says("whose locks do not work").says("move it to another disk");
        }
    }
    std::fs::rename(lab.path(STORE), lab.path("moved.db")).unwrap();
    assert_eq!(lab.json("run e.toml --store moved.db"), results);
}

#[test]
fn a_folder_that_cannot_be_synced_can_hold_a_store() {
    let lab = lab();
    let done = Running::start(on_network(&lab, "run e.toml --json").env("MOCK_NO_FOLDER_SYNC", "1")).finish();
    assert_eq!(column(done.json().as_array().unwrap(), "/status"), ["optimal"; 6]);
}

#[test]
fn a_machine_that_cannot_see_a_tasks_locks_keeps_off_its_files_until_it_has_ended() {
    for tasks in [1, 2] {
        let lab = lab();
        let words = submit_endless(&lab, tasks);
        let job = [("SLURM_ARRAY_JOB_ID", "7"), ("SLURM_ARRAY_TASK_ID", "0")];
        let (task, _) = start_work(&lab, on_network(&lab, &words).envs(job).env("PATH", lab.path("bin")));
        let afar = |words| Running::start(on_network(&lab, words).env("MOCK_OTHER_MACHINE", "1")).finish();
        let cause = "locks hold on one machine only, and process";
        afar("status").expect(0).says(cause).says("(Slurm job 7_0)");
        afar(&words).expect(2).says(cause);
        let near = Running::start(&mut on_network(&lab, "status --json")).finish();
        assert_eq!((near.stderr.as_str(), near.parsed()[0]["status"].as_str()), ("", Some("running")));

        signal(task.id(), libc::SIGTERM);
        task.finish().expect(143);
        assert_eq!(
            column(afar("status --json").json()[0]["attempts"].as_array().unwrap(), "/status"),
            ["interrupted"]
        );
    }
}

#[test]
fn a_part_that_a_machine_remembers_as_missing_is_not_begun_again() {
    let lab = lab();
    lab.write("e.toml", "instances = ['scattered-30.vrp']\nproblem.customers = 12\nslurm.parts = 2");
    lab.run(&submit(&lab, "--set limits.seconds=0")).expect(0);
    let task = submit(&lab, "");
    lab.write("miss", "");
    Running::start(on_network(&lab, &task).env("MOCK_STALE_MISS", lab.path("miss"))).finish().expect(0);
    let part = task_file(&lab, "parts").unwrap().join("0.part");
    let attempts = lab.rows_in(part.to_str().unwrap(), "SELECT status FROM attempts ORDER BY started_at");
    assert_eq!(column(&attempts, "/0"), ["time-limit", "optimal"]);
}
