//! Stores that cannot be used get a clear error and lose nothing; pruning keeps every result.

use std::fs;

use crate::lab::{Done, ENDLESS, Lab, STORE, column, number};

const COMMANDS: [&str; 5] = ["run e.toml", "status e.toml", "report e.toml", "store info", "store prune"];

fn assert_refused_and_untouched(lab: &Lab, message: &str) {
    let before = fs::read(lab.path(STORE)).unwrap();
    for command in COMMANDS {
        lab.run(command).expect(2).says(STORE).says(message);
    }
    assert!(fs::read(lab.path(STORE)).unwrap() == before);
}

/// Gives the command that an error has advised.
fn follow_advice(lab: &Lab, done: &Done) -> Done {
    let advised = done.stderr.split("`vrplab ").nth(1).and_then(|rest| rest.split('`').next());
    lab.run(advised.unwrap_or_else(|| panic!("no advice in: {}", done.stderr)))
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
fn the_runs_before_the_cut_are_saved_from_a_truncated_store() {
    let lab = Lab::with_experiment("sweep.seed = { from = 1, to = 4 }");
    let first = lab.results("run e.toml --set sweep.seed=[1]");
    let length = fs::metadata(lab.path(STORE)).unwrap().len();
    lab.json("run e.toml");
    let whole = fs::read(lab.path(STORE)).unwrap();
    fs::write(lab.path(STORE), &whole[..whole.len().midpoint(length as usize)]).unwrap();

    let merged = follow_advice(&lab, &lab.run("status").expect(2)).expect(1).says("not merged");
    assert!(!merged.stderr.contains("vrplab store merge"), "{}", merged.stderr);
    assert_eq!(lab.results("status e.toml --set sweep.seed=[1] --store new.db"), first);
    assert_eq!(column(&lab.results("run e.toml --store new.db"), "/status"), ["optimal"; 12]);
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
fn an_altered_run_is_never_solved_from_and_stops_no_other_and_the_advice_mends_it() {
    let first = "(SELECT id FROM runs ORDER BY rowid)";
    let alterations = [
        (
            format!("checkpoints SET search = search || 'x' WHERE run = {first}"),
            1,
            "does not match its digest",
        ),
        (
            format!("search_pieces SET bytes = bytes || 'x' WHERE run = {first}"),
            1,
            "does not match its digest",
        ),
        (
            format!(
                "checkpoints SET knowledge = json_set(knowledge, '$.routes', json('[[1]]')) WHERE run = {first}"
            ),
            1,
            "does not match its digest",
        ),
        (
            "instances SET data = json_set(data, '$.capacity', 999) WHERE rowid = 1".into(),
            1,
            "does not match its hash",
        ),
        (format!("runs SET summary = 'x' WHERE id = {first}"), 2, "cannot be read"),
    ];
    for (alteration, code, message) in alterations {
        let lab = Lab::with_experiment("limits.retries = 0");
        lab.json("run e.toml --set limits.seconds=0");
        lab.database().execute_batch(&format!("UPDATE {alteration}")).unwrap();
        let refused = lab.run("run e.toml").expect(code).says(message);
        assert_eq!(lab.query::<i64>("SELECT count(*) FROM runs WHERE status = 'optimal'"), 2);

        follow_advice(&lab, &refused).expect(1).says(message);
        let mended = lab.results("run e.toml --store new.db");
        assert_eq!(column(&mended, "/status"), ["optimal"; 3]);
        assert_eq!(
            mended[0]["resumed"],
            message.contains("digest"),
            "only a checkpoint's damage spares the bounds"
        );
    }
}

#[test]
fn a_read_only_store_can_be_read_but_not_written() {
    let lab = Lab::with_experiment("");
    let results = lab.json("run e.toml");
    assert_eq!(lab.run_read_only("report e.toml --json").json(), results);
    for words in ["run e.toml --set seed=2", "run e.toml --store store/new.db", "store prune"] {
        lab.run_read_only(words).expect(2).says("read-only").says("make them writable");
    }
    lab.json("run e.toml --set seed=2");
}

#[test]
fn a_store_that_cannot_be_written_shows_the_work_of_its_tasks() {
    let (lab, solve) = (Lab::new(), "solve villages-32.vrp --set problem.customers=12");
    let stopped = lab.json(&format!("{solve} --set limits.seconds=0"));
    let task = format!("{STORE}-tasks/{}.db", stopped["id"].as_str().unwrap());
    lab.json(&format!("store merge {STORE} --store {task}"));
    let away = format!("{solve} --store {task}");
    assert_eq!(lab.json(&away)["status"], "optimal");
    rusqlite::Connection::open(lab.path(&task))
        .unwrap()
        .execute_batch("PRAGMA journal_mode = DELETE")
        .unwrap();

    for (words, field) in [("status", "/status"), ("verify", "/proved_percent")] {
        let (expected, words) = (lab.json(&format!("{words} --store {task}")), format!("{words} --json"));
        for seen in [lab.run_read_only(&words).json(), lab.run_within("-f 0", &words).json()] {
            assert_eq!(column(seen.as_array().unwrap(), field), column(expected.as_array().unwrap(), field));
        }
    }
    assert_eq!(lab.query::<String>("SELECT status FROM runs"), "time-limit");
}

#[test]
fn a_closed_store_on_a_full_disk_can_be_read() {
    let lab = Lab::with_experiment("");
    let results = lab.json("run e.toml");
    assert_eq!(lab.run_within("-f 0", "status e.toml --json").json(), results);
    lab.run_within("-f 0", "store prune").expect(1).says("the disk may be full");
    lab.json("store prune");
}

#[test]
fn a_checkpoint_that_is_refused_stops_only_its_own_run() {
    let lab = Lab::new();
    lab.write("e.toml", "store.checkpoint_seconds = 0.02\nsweep.problem.customers = ['all', 5]");
    let run = format!("run e.toml --json --set instances={ENDLESS}");
    // A trigger stands in for any refusal of one run's data.
    lab.run(&format!("{run} --set limits.seconds=0")).expect(0);
    let refusal = "CREATE TRIGGER refusal BEFORE INSERT ON search_pieces WHEN new.run = (SELECT id FROM runs ORDER BY rowid)
                   BEGIN SELECT raise(ABORT, 'too large'); END";
    lab.database().execute_batch(refusal).unwrap();
    let results = lab.run(&run).expect(1).says("too large").parsed();
    assert_eq!(column(results.as_array().unwrap(), "/status"), ["failed", "optimal"]);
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
