//! The commands on one instance, and those that need none.

use std::fs::File;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::ptr::null_mut;

use serde_json::{Value, json};

use crate::lab::{ENDLESS, Lab, OPTIMA, Running, checkout, column, number};

#[test]
fn solve_gives_the_documented_result_and_check_confirms_it() {
    let (lab, (name, optimum)) = (Lab::new(), OPTIMA[2]);
    let result = lab.json(&format!("solve {name}.vrp --output out/best.sol"));
    let fixed = ["instance", "status", "objective", "lower_bound", "resumed", "warm_start"]
        .map(|field| &result[field]);
    assert_eq!(json!(fixed), json!([name, "optimal", optimum, optimum, false, false]));
    assert!(
        number(&result["root_bound"]) <= optimum
            && number(&result["nodes"]) >= 1.0
            && number(&result["seconds"]) > 0.0
    );
    assert!(result["cut_counts"].is_object() && result.get("relaxation_bound").is_some());
    assert_eq!(result["config"]["problem"]["distance"], "trunc1");
    let attempt = &result["attempts"][0];
    assert_eq!(attempt["version"], env!("CARGO_PKG_VERSION"));
    assert!(
        ["commit", "highs_version", "cpu", "host"]
            .iter()
            .all(|field| attempt[field].as_str().is_some_and(|text| !text.is_empty()))
    );
    assert!(["wall_seconds", "cpu_seconds", "peak_memory"].iter().all(|field| number(&attempt[field]) > 0.0));
    assert_eq!(lab.query::<f64>("SELECT lower_bound FROM bounds ORDER BY seconds DESC"), optimum);

    assert_eq!(lab.json(&format!("check {name}.vrp out/best.sol"))["cost"], optimum);
    lab.write("short.sol", lab.read("out/best.sol").split_once('\n').unwrap().1);
    lab.run(&format!("check {name}.vrp short.sol")).expect(1).prints("no route visits");
    lab.run(&format!("check {name}.vrp absent.sol")).expect(2).says("absent.sol");
    lab.run(&format!("solve {name}.vrp --output {name}.vrp")).expect(2).says("would overwrite");
}

#[test]
fn infeasible_is_a_result() {
    let lab = Lab::new();
    let result = lab.json("solve villages-32.vrp --set problem.vehicles=1 --output none.sol");
    assert_eq!((&result["status"], &result["objective"]), (&json!("infeasible"), &Value::Null));
    assert!(!lab.path("none.sol").exists());
    lab.run("solve villages-32.vrp --set problem.vehicles=1")
        .expect(0)
        .prints("cause        the total demand");
    lab.run("solve villages-32.vrp --set problem.capacity=2").expect(0).prints("exceeds the capacity");
}

#[test]
fn the_log_is_given_only_when_asked_for() {
    let lab = Lab::new();
    assert_eq!(lab.run("solve villages-32.vrp --set problem.customers=9").expect(0).stderr, "");
    let verbose = lab.run("solve villages-32.vrp --set problem.customers=10 --json -v");
    assert_ne!(verbose.stderr, "");
    assert_eq!(verbose.json()["status"], "optimal");
}

#[test]
fn a_terminal_shows_the_sweep_and_its_live_runs() {
    let lab = Lab::new();
    lab.write("e.toml", "sweep.seed = [1, 2]");
    let (mut screen, terminal) = pseudo_terminal();
    let mut command = lab.command(&format!("run e.toml --set instances={ENDLESS}"));
    let _running = Running::with_stderr(command.env("TERM", "xterm"), terminal.into());
    drop(command);
    let mut shown = String::new();
    while !["0/2 runs", "clusters seed=1: bound ", ", gap ", ", nodes "]
        .iter()
        .all(|part| shown.contains(part))
    {
        let mut bytes = [0; 4096];
        let count = screen.read(&mut bytes).unwrap();
        shown += &String::from_utf8_lossy(&bytes[..count]);
        assert!(count > 0 && shown.len() < 100_000, "{shown}");
    }
}

/// The end that shows what is written, and the end to write to.
fn pseudo_terminal() -> (File, OwnedFd) {
    let (mut screen, mut terminal) = (0, 0);
    let mut size = libc::winsize { ws_row: 24, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are valid or null, and the two new descriptors have no other owner.
    unsafe {
        assert_eq!(
            libc::openpty(&raw mut screen, &raw mut terminal, null_mut(), null_mut(), &raw mut size),
            0
        );
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(terminal))
    }
}

#[test]
fn the_quickstart_proves_its_optima_and_shows_a_warm_start() {
    let lab = Lab::empty();
    let mut command = lab.command("run --json --set limits.seconds=unlimited");
    let runs = Running::start(command.arg(checkout("configs/quickstart.toml"))).finish().json();
    let runs = runs.as_array().unwrap();
    assert_eq!(column(runs, "/warm_start"), [false, true, true, true, true, true].repeat(3));
    for (runs, (_, optimum)) in runs.chunks(6).zip(OPTIMA) {
        let bounds: Vec<f64> = column(&runs[..3], "/relaxation_bound").iter().map(number).collect();
        assert!([bounds, vec![optimum]].concat().is_sorted_by(|a, b| *a < b + 1e-6), "{runs:?}");
        assert_eq!(column(&runs[3..], "/lower_bound"), [optimum; 3]);
    }
}

#[test]
fn init_writes_an_experiment_that_runs_and_overwrites_nothing() {
    let lab = Lab::empty();
    lab.run("init").expect(0);
    lab.run("run experiment.toml --set problem.customers=12")
        .expect(0)
        .prints("3 optimal")
        .prints("SGM time");
    lab.run("init").expect(2).says("exists already");

    // Each commented key is valid, and each that is no example is at its default.
    let text = lab.read("experiment.toml");
    let is_key = |line: &&str| line.split(' ').nth(1) == Some("=");
    let opened: Vec<&str> =
        text.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line)).collect();
    lab.write("opened.toml", &opened.join("\n"));
    assert_eq!(lab.json("status opened.toml")[0]["config"], lab.json("status experiment.toml")[0]["config"]);
}

#[test]
fn presets_and_completions_are_printed() {
    let lab = Lab::empty();
    lab.run("presets").expect(0).prints("default ");
    assert_eq!(
        lab.run("presets default").stdout,
        std::fs::read_to_string(checkout("configs/presets/default.toml")).unwrap()
    );
    lab.run("presets default --resolved").expect(0).prints("ng_size = 8");
    lab.run("presets defalt").expect(2).says("did you mean `default`?");
    for shell in ["bash", "zsh", "fish"] {
        lab.run(&format!("completions {shell}")).expect(0).prints("dry-run");
    }
}
