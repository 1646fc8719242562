//! Stores on a network file system, which `file_system.c` pretends.

use std::process::Command;

use crate::lab::{Lab, Running, STORE, checkout, column};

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
