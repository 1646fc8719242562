//! Layers, sweeps and refusals. Nothing here is solved.

use std::fs;

use serde_json::{Value, json};

use crate::lab::{Lab, Running, STORE, column};

const PLAN: &str = "run e.toml --dry-run";

fn lab_with(experiment: &str) -> Lab {
    let lab = Lab::new();
    lab.write("e.toml", &format!("instances = [\"villages-32.vrp\"]\n{experiment}"));
    lab
}

#[test]
fn each_layer_beats_the_one_before() {
    let lab = lab_with("seed = 5\n[solver]\nng_size = 5\nthreads = 5\ncutoff = 5\n[sweep]\nseed = [8]\n");
    let mut command = lab.command(&format!("{PLAN} --json --set solver.ng_size=7 --set seed=7"));
    command.envs([
        ("VRPLAB_SOLVER__THREADS", "6"),
        ("VRPLAB_SOLVER__NG_SIZE", "6"),
        ("VRPLAB_HOME", "elsewhere"),
    ]);
    let config = &Running::start(&mut command).finish().says("has no effect").json()[0]["config"];
    let solver = &config["solver"];
    let found =
        json!([solver["heuristic"], solver["cutoff"], solver["threads"], solver["ng_size"], config["seed"]]);
    assert_eq!(found, json!([true, 5.0, 6, 7, 8]));
    assert_eq!(
        lab.json(&format!("{PLAN} --set solver.cutoff=none"))[0]["config"]["solver"]["cutoff"],
        Value::Null
    );
    assert!(!lab.path("store").exists());
}

#[test]
fn mistakes_are_refused_with_their_line_and_the_nearest_name() {
    let cases = [
        ("[solver]\nngsize = 4", "e.toml:3: unknown key `solver.ngsize`; did you mean `solver.ng_size`?"),
        ("[limits]\nng_size = 4", "e.toml:3: unknown key `limits.ng_size`; did you mean `solver.ng_size`?"),
        ("[solvr]", "e.toml:2: unknown key `solvr`; did you mean `solver`?"),
        (
            "[slurm]\npartiton = 'a'",
            "e.toml:3: unknown key `slurm.partiton`; did you mean `slurm.partition`?",
        ),
        ("solver.cuts = ['rank1']", "e.toml:2: solver.cuts cannot be `rank1`; did you mean `rank-1`?"),
        ("preset = 'defualt'", "e.toml:2: preset cannot be `defualt`; did you mean `default`?"),
        ("solver.ng_size = 0", "e.toml:2: solver.ng_size must be from 1"),
        ("solver.ng_size = 2.5", "e.toml:2: solver.ng_size: expected a whole number"),
        ("solver.cutoff = 'best'", "e.toml:2: solver.cutoff must be a number"),
        ("solver.cutoff = 'best-known'", "e.toml:2: no cost is known for villages-32.vrp"),
        ("limits.seconds = -1", "e.toml:2: limits.seconds: must be a number of seconds"),
        ("limits.seconds = nan", "e.toml:2: limits.seconds: must be a number of seconds"),
        ("limits.memory = 8", "e.toml:2: limits.memory: must be"),
        ("[sweep]\n'solver.ng_size' = [\n4,\n'x']", "e.toml:5: solver.ng_size: expected a whole number"),
        ("[sweep]\n'solver.ng_size' = [\n4,\n999]", "e.toml:5: solver.ng_size must be from 1"),
        ("[sweep]\nseed = []", "e.toml:3: sweep.seed must be a list"),
        ("[sweep]\nseed = [1, 1]", "e.toml:3: sweep.seed holds 1 twice"),
        ("[sweep]\nseed = { from = 3, to = 1 }", "e.toml:3: the range of seed"),
        ("[sweep]\nseed = { from = 1, to = 3, stp = 1 }", "did you mean `step`?"),
        ("[sweep]\nseed = { from = 1, to = 1e15 }", "more than the limit of 1000000 runs"),
        ("[sweep]\n'solver.threads' = [1, 2]", "e.toml:3: solver.threads cannot be swept"),
        ("[[variants]]\nseed = 1", "e.toml:2: each variant must be"),
        ("[[variants]]\nname = 'a'\nsed = 1", "e.toml:4: unknown key `sed`; did you mean `seed`?"),
        ("seed =\u{a0}1", "e.toml:2: not valid TOML: a no-break"),
        ("name = “a”", "e.toml:2: not valid TOML: curly quotes"),
        ("report.compare = 'sed'\nsweep.seed = [1]", "e.toml: report.compare"),
        ("seed = = 1", "e.toml:2: not valid TOML"),
    ];
    for (experiment, message) in cases {
        let lab = lab_with(experiment);
        lab.run("run e.toml").expect(2).says(message);
        assert!(!lab.path(STORE).exists());
    }
    let lab = lab_with("");
    lab.run("run e.toml --set instances=[*.vrp,B-*.vrp]").expect(2).says("\"B-*.vrp\" matches no file");
    lab.run("run e.toml --set seed").expect(2).says("expected KEY=VALUE");
    lab.run("run absent.toml").expect(2).says("absent.toml");
    Running::start(lab.command("run e.toml").env("VRPLAB_SOLVER__NGSIZE", "4"))
        .finish()
        .expect(2)
        .says("VRPLAB_SOLVER__NGSIZE");
}

#[test]
fn a_sweep_is_the_product_of_variants_ranges_and_lists() {
    let lab = lab_with(
        "[sweep]\nsolver.ng_size = { from = 4, to = 9, step = 4 }\nseed = [2, 1]\n\
         [[variants]]\nname = 'plain'\nsolver.cuts = []\n[[variants]]\nname = 'full'\n",
    );
    let runs = lab.results(PLAN);
    let mut expected = Vec::new();
    for variant in ["plain", "full"] {
        for (size, seed) in [(4, 2), (4, 1), (8, 2), (8, 1)] {
            expected.push(json!({"variant": variant, "solver.ng_size": size, "seed": seed}));
        }
    }
    assert_eq!(column(&runs, "/point"), expected);
    assert_eq!(
        (&runs[2]["config"]["solver"]["ng_size"], &runs[2]["config"]["solver"]["cuts"]),
        (&json!(8), &json!([]))
    );
    assert_ne!(runs[4]["config"]["solver"]["cuts"], json!([]));

    let tenths = lab_with("sweep.solver.cutoff = { from = 0.1, to = 0.3, step = 0.1 }").results(PLAN);
    assert_eq!(column(&tenths, "/config/solver/cutoff"), [0.1, 0.2, 0.3]);
}

#[test]
fn a_sweep_over_presets_gives_each_its_settings_under_the_files() {
    let names = column(&Lab::empty().results("presets"), "/name");
    // A preset may be for one kind of instance only.
    let applies = |name: &&Value| lab_with(&format!("preset = {name}")).run(PLAN).code == Some(0);
    let names: Vec<&Value> = names.iter().filter(applies).collect();
    let lab = lab_with(&format!("solver.ng_size = 3\nsweep.preset = {}", json!(names)));
    let runs = lab.results(PLAN);
    assert!(!runs.is_empty() && runs.len() == names.len());
    for (run, name) in runs.iter().zip(names) {
        let mut preset = lab.json(&format!("presets {}", name.as_str().unwrap()));
        preset["solver"]["ng_size"] = 3.into();
        assert_eq!(run["config"]["solver"], preset["solver"]);
    }
}

#[test]
fn groups_of_instances_have_their_own_settings_and_paths_follow_the_file() {
    let lab = Lab::new();
    lab.write(
        "odd [folder]/e.toml",
        "[[instances]]\nfiles = '../v*.vrp'\n\
         [[instances]]\nfiles = ['../w*.vrp', '../*ws-30.vrp']\nclass = 'W'\nproblem.customers = 5\n",
    );
    let runs = Running::start(lab.command("run --dry-run --json").arg("odd [folder]/e.toml")).finish().json();
    assert_eq!(column(runs.as_array().unwrap(), "/customers"), [32, 5]);
    assert_eq!(column(runs.as_array().unwrap(), "/class"), [Value::Null, "W".into()]);
}

#[test]
fn identity_is_content_settings_and_seed() {
    let lab = lab_with("");
    lab.write("renamed.txt", &lab.read("villages-32.vrp").replace("villages-32", "other"));
    let id = |setting: &str| lab.json(&format!("{PLAN} --set {setting}"))[0]["id"].clone();
    let plain = id("name=other");
    for same in [
        "instances=renamed.txt",
        "solver.threads=2",
        "limits.seconds=5",
        "solver.ng_size=8",
        "problem.distance=round",
    ] {
        assert_eq!(id(same), plain, "{same}");
    }
    for other in
        ["seed=2", "solver.ng_size=9", "problem.distance=exact", "problem.vehicles=9", "solver.cutoff=900"]
    {
        assert_ne!(id(other), plain, "{other}");
    }
}

#[test]
fn an_experiment_saved_by_windows_reads_the_same() {
    let lab = lab_with("name = 'Δ'\n[sweep]\nseed = [1, 2]\n");
    let (clean, text) = (lab.results(PLAN), format!("\u{feff}{}", lab.read("e.toml").replace('\n', "\r\n")));
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        fs::write(lab.path("e.toml"), bytes).unwrap();
        assert_eq!(lab.results(PLAN), clean);
    }
}
