//! Kills, signals, limits and crashes: none of them loses saved work.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::Value;

use crate::lab::{ENDLESS, LABOURED, Lab, OPTIMA, Running, STORE, column, eventually, number, signal};

/// The kills wanted in the root, and as many in the tree.
const KILLS: usize = 16;

fn is_saving(run: &Value) -> bool {
    run["status"] == "running" && run["lower_bound"].is_number()
}

fn start_endless(lab: &Lab, settings: &str) -> Running {
    lab.start(&format!("solve {ENDLESS} --json --set store.checkpoint_seconds=0.02 {settings}"))
}

/// Kills a solve up to `most` times, each soon after a new checkpoint, and then lets it end. From
/// kill `tree_from` on it waits for the tree. Gives the nodes that each kill left.
fn kill_repeatedly(solve: &str, optimum: f64, most: usize, tree_from: usize, random: &mut Pcg64) -> Vec<f64> {
    let (lab, mut kills) = (Lab::new(), Vec::new());
    let (mut bound, mut nodes, mut seconds) = (0.0, 0.0_f64, 0.0);
    while kills.len() < most {
        let running = lab.start(&format!("{solve} --set store.checkpoint_seconds=0.002"));
        let seen = lab.await_run(|run| {
            let is_new = run["seconds"].as_f64() > Some(seconds);
            run["status"] == "optimal"
                || is_new && (kills.len() < tree_from || number(&run["nodes"]) > nodes.max(1.0))
        });
        std::thread::sleep(Duration::from_micros(random.random_range(0..15_000)));
        drop(running);
        let saved = lab.await_run(|run| run["status"] != "running");
        assert_eq!(lab.query::<String>("PRAGMA integrity_check"), "ok");
        for run in [&seen, &saved] {
            assert!(
                (bound..=optimum).contains(&number(&run["lower_bound"])) && number(&run["nodes"]) >= nodes,
                "{run}"
            );
            (bound, nodes, seconds) =
                (number(&run["lower_bound"]), number(&run["nodes"]), number(&run["seconds"]));
        }
        if saved["status"] == "optimal" {
            break;
        }
        assert_eq!(saved["status"], "interrupted");
        kills.push(nodes);
    }
    let result = lab.json(solve);
    assert_eq!((result["status"].as_str(), number(&result["objective"])), (Some("optimal"), optimum));
    assert_eq!(result["resumed"], !kills.is_empty());
    kills
}

#[test]
fn solves_killed_at_random_moments_end_at_the_optimum() {
    let (mut random, mut kills) = (Pcg64::seed_from_u64(1), Vec::new());
    for (round, (name, optimum)) in OPTIMA.into_iter().cycle().enumerate() {
        let in_tree = kills.iter().filter(|&&nodes| nodes > 1.0).count();
        let in_root = kills.len() - in_tree;
        assert!(round < 100, "only {in_root} kills fell in the root, and {in_tree} in the tree");
        let solve = format!("solve {name}.vrp --set seed={round}");
        if in_tree < KILLS {
            kills.extend(kill_repeatedly(&format!("{solve} {LABOURED}"), optimum, 14, 2, &mut random));
        }
        if in_root < KILLS {
            let solve = format!("{solve} --set solver.heuristic={} --set solver.ng_size=3", round % 2 == 1);
            kills.extend(kill_repeatedly(&solve, optimum, 8, 8, &mut random));
        }
        if in_root >= KILLS && in_tree >= KILLS {
            break;
        }
    }
}

#[test]
fn kills_of_several_threads_lose_no_saved_bound() {
    let (mut random, mut in_tree) = (Pcg64::seed_from_u64(2), 0);
    for (round, (name, optimum)) in OPTIMA[..2].iter().cycle().enumerate().take(100) {
        let threads = format!("--set solver.threads={} --set solver.tuning.window_work=1000", 2 + round % 3);
        let solve = format!("solve {name}.vrp --set seed={round} {LABOURED} {threads}");
        in_tree += kill_repeatedly(&solve, *optimum, 10, 1, &mut random)
            .iter()
            .filter(|&&nodes| nodes > 1.0)
            .count();
        if in_tree >= KILLS {
            return;
        }
    }
    panic!("only {in_tree} kills fell in the tree");
}

#[test]
fn a_signal_saves_and_the_same_command_resumes() {
    let lab = Lab::new();
    let mut seconds = 0.0;
    // Ctrl-C reaches the whole group; `kill` reaches the parent alone.
    for (attempt, (sign, number_of_signal, code)) in
        [(-1, libc::SIGINT, 130), (1, libc::SIGTERM, 143)].into_iter().enumerate()
    {
        let running = start_endless(&lab, "");
        let seen = lab.await_run(|run| is_saving(run) && number(&run["seconds"]) > seconds);
        signal(sign * running.id(), number_of_signal);
        let result = running.finish().expect(code).says("the same command resumes").parsed();
        assert_eq!(
            (result["status"].as_str(), result["resumed"].as_bool()),
            (Some("interrupted"), Some(attempt > 0))
        );
        seconds = number(&result["seconds"]);
        assert!(seconds > number(&seen["seconds"]));
    }
    assert_eq!(lab.query::<i64>("SELECT count(ended_at) FROM attempts"), 2);
}

#[test]
fn open_nodes_in_another_encoding_are_dropped_with_a_warning() {
    let (lab, solve) = (Lab::new(), "solve villages-32.vrp --set problem.customers=12 --json");
    let stopped = lab.run(&format!("{solve} --set limits.seconds=0")).json();
    // The digest is the start of this text's SHA-256.
    let sql = "UPDATE checkpoints SET search = 'vrplab search 0', search_digest = '56e7650c084cecaf'";
    lab.database().execute_batch(sql).unwrap();
    let ended = lab.run(solve).says("open nodes, so they are dropped").says("keeps its bounds").json();
    assert_eq!((ended["status"].as_str(), ended["resumed"].as_bool()), (Some("optimal"), Some(true)));
    assert!(
        lab.query::<f64>(
            "SELECT min(lower_bound) FROM bounds JOIN attempts ON attempt = id WHERE status = 'optimal'"
        ) >= number(&stopped["lower_bound"])
    );
}

#[test]
fn a_worker_dies_with_its_parent() {
    let lab = Lab::new();
    let running = start_endless(&lab, "");
    lab.await_run(is_saving);
    signal(running.id(), libc::SIGKILL);
    lab.await_run(|run| run["status"] == "interrupted");
}

#[test]
fn work_that_could_not_be_saved_is_not_called_saved() {
    let lab = Lab::new();
    let running = start_endless(&lab, "");
    lab.await_run(is_saving);
    let (worker, other_program) = (running.worker().unwrap(), lab.database());
    eventually(|| other_program.execute_batch("BEGIN IMMEDIATE").ok());
    signal(running.id(), libc::SIGTERM);
    // The parent would do this itself after ten seconds.
    signal(worker, libc::SIGKILL);
    let done = running.finish().expect(143).says("lost the work since its last checkpoint");
    assert!(!done.stderr.contains("work saved"), "{}", done.stderr);
}

#[test]
fn raising_a_limit_continues_the_run() {
    for (status, low, high) in
        [("time-limit", "seconds=0", "seconds=900"), ("memory-limit", "memory=1MB", "memory=2GiB")]
    {
        let (lab, (name, optimum)) = (Lab::new(), OPTIMA[1]);
        let solve = |limit: &str| lab.json(&format!("solve {name}.vrp {LABOURED} --set limits.{limit}"));
        let stopped = solve(low);
        assert_eq!(stopped["status"], status);
        assert!(number(&stopped["lower_bound"]) <= optimum);
        assert_eq!(solve(low), stopped);
        let ended = solve(high);
        assert_eq!((number(&ended["objective"]), ended["resumed"].as_bool()), (optimum, Some(true)));
        assert_eq!(column(ended["attempts"].as_array().unwrap(), "/status"), [status, "optimal"]);
    }
}

/// Kills the worker once the store's first run has had `attempts`, and the last is as `wanted` says.
fn kill_attempt(lab: &Lab, running: &Running, attempts: usize, wanted: impl Fn(&Value) -> bool) {
    let begun =
        |run: &Value| run["status"] == "running" && run["attempts"].as_array().unwrap().len() == attempts;
    eventually(|| lab.results("status").into_iter().find(|run| begun(run) && wanted(run)));
    signal(running.worker().unwrap(), libc::SIGKILL);
}

#[test]
fn a_crash_is_recorded_and_retried_up_to_the_cap_while_the_sweep_goes_on() {
    let lab = Lab::new();
    lab.write(
        "e.toml",
        "limits.retries = 1\nstore.checkpoint_seconds = 9000\nsweep.problem.customers = ['all', 5]",
    );
    let run = format!("run e.toml --json --set instances={ENDLESS}");
    lab.run(&format!("{run} --set limits.seconds=0")).expect(0);
    let running = lab.start(&run);
    for attempts in 2..=3 {
        kill_attempt(&lab, &running, attempts, |_| true);
    }
    let results = running.finish().expect(1).says("trying again").says("SIGKILL").parsed();
    assert_eq!(column(results.as_array().unwrap(), "/status"), ["failed", "optimal"]);
    assert!(
        results[0]["error"].as_str().unwrap().contains("SIGKILL") && results[0]["lower_bound"].is_number()
    );
    assert_eq!(
        lab.run(&run).expect(1).says("raise limits.retries or change limits.memory").parsed(),
        results
    );

    for (copy, advice) in [("a.db", "retries=2"), ("b.db", "memory=1GB")] {
        lab.json(&format!("store merge {STORE} --store {copy}"));
        let later =
            lab.run(&format!("{run} --store {copy} --set limits.{advice} --set limits.seconds=0")).json();
        assert_eq!(
            column(later[0]["attempts"].as_array().unwrap(), "/status"),
            ["time-limit", "failed", "failed", "time-limit"]
        );
    }
}

#[test]
fn a_run_that_advances_between_its_crashes_is_not_given_up() {
    let lab = Lab::new();
    // Branch-and-cut with no cuts begins new nodes all the time.
    let running = start_endless(&lab, "--set limits.retries=1 --set solver.formulation=two-index");
    for attempts in 1..=3 {
        let begun =
            lab.await_run(|run| is_saving(run) && run["attempts"].as_array().unwrap().len() == attempts);
        let has_advanced = |run: &Value| ["nodes", "lower_bound"].iter().any(|name| run[name] != begun[name]);
        kill_attempt(&lab, &running, attempts, has_advanced);
    }
    let last = lab.await_run(|run| run["attempts"].as_array().unwrap().len() == 4);
    assert_eq!(last["status"], "running");
}
