//! Stores that cannot be used get a clear error and lose nothing; pruning keeps every result.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;

use crate::lab::{BINARY, Lab, Running, STORE, column, number};

const COMMANDS: [&str; 5] = ["run e.toml", "status e.toml", "report e.toml", "store info", "store prune"];

fn assert_refused_and_untouched(lab: &Lab, message: &str) {
    let before = fs::read(lab.path(STORE)).unwrap();
    for command in COMMANDS {
        lab.run(command).expect(2).says(STORE).says(message);
    }
    assert!(fs::read(lab.path(STORE)).unwrap() == before);
}

#[test]
fn a_foreign_file_is_left_alone() {
    let lab = Lab::with_experiment("");
    lab.write(STORE, &"a year of notes\n".repeat(50));
    assert_refused_and_untouched(&lab, "not a vrplab store");
    fs::remove_file(lab.path(STORE)).unwrap();
    lab.database().execute_batch("CREATE TABLE runs (distance); INSERT INTO runs VALUES (42.2)").unwrap();
    assert_refused_and_untouched(&lab, "not a vrplab store");
}

#[test]
fn a_newer_schema_is_left_alone() {
    let lab = Lab::with_experiment("");
    lab.json("run e.toml");
    lab.database().pragma_update(None, "user_version", 99).unwrap();
    assert_refused_and_untouched(&lab, "has schema version 99");
}

#[test]
fn a_truncated_store_is_called_damaged() {
    let lab = Lab::with_experiment("");
    lab.json("run e.toml");
    let bytes = fs::read(lab.path(STORE)).unwrap();
    fs::write(lab.path(STORE), &bytes[..bytes.len() / 3]).unwrap();
    assert_refused_and_untouched(&lab, "is damaged");
}

#[test]
fn what_is_readable_in_a_damaged_store_can_be_merged_into_a_new_one() {
    let lab = Lab::with_experiment("sweep.seed = { from = 1, to = 4 }");
    lab.json("run e.toml");
    let page: i64 = lab.query("SELECT max(pageno) FROM dbstat WHERE name = 'attempts' AND pagetype = 'leaf'");
    let size: i64 = lab.query("PRAGMA page_size");
    let mut bytes = fs::read(lab.path(STORE)).unwrap();
    bytes[((page - 1) * size) as usize..][..size as usize].fill(0xff);
    fs::write(lab.path(STORE), bytes).unwrap();

    lab.run("store info").expect(2).says("is damaged");
    let merged =
        lab.run(&format!("store merge {STORE} --store new.db --json")).expect(1).says("not merged").parsed();
    assert!((6.0..12.0).contains(&number(&merged["added"])), "{merged}");
    assert_eq!(column(&lab.results("run e.toml --store new.db"), "/status"), ["optimal"; 12]);
}

#[test]
fn an_altered_checkpoint_or_instance_is_never_solved_from() {
    let solve = "solve villages-32.vrp --set problem.customers=12";
    let alterations = [
        ("UPDATE checkpoints SET search = search || 'x'", "does not match its digest"),
        (
            "UPDATE checkpoints SET knowledge = json_set(knowledge, '$.routes', json('[[1]]'))",
            "does not match its digest",
        ),
        ("UPDATE instances SET data = json_set(data, '$.capacity', 999)", "does not match its hash"),
    ];
    for (sql, message) in alterations {
        let lab = Lab::new();
        lab.json(&format!("{solve} --set limits.seconds=0"));
        lab.database().execute_batch(sql).unwrap();
        lab.run(solve).expect(1).says(message);
    }
}

#[test]
fn a_read_only_store_can_be_read_but_not_written() {
    let lab = Lab::with_experiment("");
    let results = lab.results("run e.toml");
    // Root may write anywhere, so it runs a copy of the binary as another user.
    fs::copy(BINARY, lab.path("vrplab")).unwrap();
    let set_mode =
        |name: &str, mode| fs::set_permissions(lab.path(name), Permissions::from_mode(mode)).unwrap();
    [("", 0o755), (STORE, 0o444), ("store", 0o555)].into_iter().for_each(|(name, mode)| set_mode(name, mode));
    let run = |words: &str| {
        let mut command = lab.command_of(lab.path("vrplab"), words);
        // SAFETY: the call has no arguments and cannot fail.
        if unsafe { libc::geteuid() } == 0 {
            command.uid(65534).gid(65534);
        }
        Running::start(&mut command).finish()
    };
    assert_eq!(run("report e.toml --json").json(), serde_json::Value::from(results));
    for words in ["run e.toml --set seed=2", "run e.toml --store store/new.db", "store prune"] {
        run(words).expect(2).says("read-only");
    }
    set_mode("store", 0o755);
}

#[test]
fn a_full_disk_stops_the_sweep_and_keeps_what_was_stored() {
    let lab = Lab::with_experiment("");
    let before = lab.results("run e.toml");
    let sweep = "run e.toml --set sweep.seed={from=1,to=8}";
    // A limit on the size of files stands in for the disk.
    lab.run_within("-f 400", sweep).expect(1).says("the disk may be full");
    assert_eq!(lab.query::<String>("PRAGMA integrity_check"), "ok");
    assert_eq!(lab.results("status e.toml"), before);
    assert_eq!(column(&lab.results(sweep), "/status"), ["optimal"; 24]);
}

#[test]
fn pruning_keeps_results_and_what_unfinished_runs_need() {
    let lab = Lab::with_experiment("sweep.seed = { from = 1, to = 8 }");
    let results = lab.results("run e.toml");
    let unfinished = "solve villages-32.vrp --set problem.customers=12 --set seed=9";
    lab.json(&format!("{unfinished} --set limits.seconds=0"));
    let bytes = |part: &str| number(&lab.json("store info")[format!("{part}_bytes")]);
    let (knowledge, search, certificates) = (bytes("knowledge"), bytes("search"), bytes("certificate"));
    assert_eq!(lab.json("store info")["runs"], serde_json::json!({"optimal": 24, "time-limit": 1}));

    let would = lab.json("store prune --dry-run");
    assert_eq!(bytes("knowledge"), knowledge);
    assert_eq!(lab.json("store prune")["knowledge"], would["knowledge"]);
    assert!(bytes("knowledge") < knowledge && search > 0.0);
    assert_eq!((bytes("search"), bytes("certificate")), (search, certificates));
    assert_eq!(
        lab.json("solve windows-30.vrp --set problem.customers=12 --set seed=9 --set store.warm_start=true")
            ["warm_start"],
        true
    );

    lab.json("store prune --warm-starts --searches");
    assert_eq!(lab.query::<i64>("SELECT count(knowledge) + sum(length(search)) FROM checkpoints"), 1);
    assert_eq!(lab.results("status e.toml"), results);
    assert_eq!(lab.json(unfinished)["objective"], results[8]["objective"]);
}
