//! The files that a command writes, a store that is not there, and settings that are nested without end.

use std::fs;

use crate::lab::{BINARY, Lab, Running};

const SMALL: &str = "scattered-30.vrp --set problem.customers=5";

fn names(lab: &Lab, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(lab.path(folder)).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

/// The disk is a mock, `full_disk.c`.
#[test]
fn a_full_disk_is_a_failure_and_leaves_the_old_file() {
    let lab = Lab::with_experiment("");
    lab.write("full_disk.c", include_str!("full_disk.c"));
    Running::start(&mut lab.command_of("cc", "-shared -fPIC -o full_disk.so full_disk.c -ldl"))
        .finish()
        .expect(0);
    lab.run(&format!("solve {SMALL} --proof proof")).expect(0);
    let on_full_disk = |words: &str| {
        let done = Running::start(lab.command(words).env("LD_PRELOAD", lab.path("full_disk.so"))).finish();
        done.expect(1).says("cannot write full-disk/").says("No space left")
    };
    for (words, name) in [
        (format!("solve {SMALL} --proof"), "proof"),
        (format!("solve {SMALL} --output"), "best.sol"),
        (format!("solve {SMALL} --schedule"), "stops.csv"),
        ("report e.toml --output".into(), "report.html"),
    ] {
        let path = format!("full-disk/{name}");
        lab.write(&path, "old");
        on_full_disk(&format!("{words} {path}"));
        assert_eq!((names(&lab, "full-disk"), &*lab.read(&path)), (vec![name.to_owned()], "old"));
        fs::remove_file(lab.path(&path)).unwrap();
    }
    on_full_disk("init full-disk/e.toml");
    assert_eq!(names(&lab, "full-disk"), [""; 0]);
    lab.run(&format!("solve {SMALL} --output scattered-30.vrp/best.sol")).expect(2).says("cannot write");
}

#[test]
fn a_file_can_be_the_standard_output() {
    let lab = Lab::new();
    let solve = format!("solve {SMALL} --output /dev/stdout");
    lab.run(&solve).expect(0).prints("optimal").prints("Route #1:");
    let mut shell = lab.command_of("sh", "-c");
    Running::start(shell.args([&format!("\"$0\" {solve} > log"), BINARY])).finish().expect(0);
    assert!(lab.read("log").contains("optimal") && lab.read("log").contains("Route #1:"));
}

#[test]
fn a_store_that_does_not_exist_is_said_not_to() {
    let lab = Lab::with_experiment("");
    for command in ["status", "status e.toml", "report e.toml", "verify"] {
        let done = lab.run(&format!("{command} --store typo.db")).expect(2).says("no such store as typo.db");
        assert_eq!(done.stdout, "");
    }
    lab.run("status e.toml").expect(0).says("no such store as store/vrplab.db").prints("3 pending");
    assert!(!lab.path("typo.db").exists());
}

#[test]
fn deep_nesting_is_refused_with_its_place_and_the_limit() {
    let (lab, limit) = (Lab::new(), "nested deeper than the limit of 16 levels");
    let key = |parts: usize| vec!["k"; parts].join(".");
    let tables = format!("{}1{}", format!("{{{}=", key(70)).repeat(70), "}".repeat(70));
    let lists = format!("{}{}", "[".repeat(30_000), "]".repeat(30_000));
    for line in [
        format!("x = {tables}"),
        format!("x = {lists}"),
        format!("[{}]", key(17)),
        format!("'{}' = 1", key(50_000)),
    ] {
        lab.write("e.toml", &format!("instances = ['*.vrp']\n{line}"));
        lab.run("run e.toml").expect(2).says("e.toml:2: ").says(limit);
    }
    for setting in [format!("{}=1", key(50_000)), format!("solver.cuts={lists}"), format!("solver={tables}")]
    {
        let done = lab.run(&format!("solve {SMALL} --set {setting}")).expect(2).says("--set ").says(limit);
        assert!(done.stderr.len() < 400, "{}", done.stderr);
    }
    let mut command = lab.command(&format!("solve {SMALL}"));
    let variable = format!("VRPLAB_{}", key(30_000).replace('.', "__"));
    Running::start(command.env(variable, "1"))
        .finish()
        .expect(2)
        .says("the variable VRPLAB_k__k")
        .says(limit);
}
