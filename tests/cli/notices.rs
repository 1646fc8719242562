//! A key that the user has set to no effect gets one notice, and nothing else gets any.

use std::fs;

use crate::lab::{Done, Lab, Running, checkout, column, number};

const RELAXATION: &str = "[solver]\nroot_only = true\ncuts = []\n";

fn notices(done: Done) -> Vec<String> {
    done.expect(0).stderr.lines().filter_map(|line| Some(line.strip_prefix("notice: ")?.into())).collect()
}

fn of_experiment(rest: &str) -> Vec<String> {
    notices(Lab::with_experiment(rest).run("run e.toml --dry-run"))
}

#[test]
fn growth_of_a_plain_relaxation_needs_its_own_key() {
    let lab = Lab::new();
    let solve = "solve scattered-30.vrp --set problem.customers=12 --set solver.root_only=true --set solver.cuts=[] \
        --set solver.ng_size=1 --set solver.heuristic=false --set solver.ng_growth=true --json";
    let fixed =
        lab.run(solve).says("notice: --set solver.ng_growth=true: solver.ng_growth has no effect, as ");
    let fixed = fixed.says("solver.grow_relaxation = true").json();
    let grown = lab.run(&format!("{solve} --set solver.grow_relaxation=true"));
    assert_eq!(grown.stderr, "");
    let grown = grown.json();
    assert_eq!(grown["relaxation_bound"], fixed["relaxation_bound"]);
    assert!(number(&grown["root_bound"]) > number(&fixed["root_bound"]) + 1.0, "{grown} {fixed}");
    assert_eq!(
        lab.json(&format!("{solve} --set solver.grow_relaxation=false").replace("--json", ""))["id"],
        fixed["id"]
    );
}

#[test]
fn each_layer_gets_one_notice_for_all_runs() {
    let lab = Lab::with_experiment(
        "preset = 'lle2004'\nsolver.ng_size = 4\nsweep.seed = [1, 2]\nsweep.solver.smoothing = [true, false]\n\
         [[variants]]\nname = 'a'\nsolver.enumeration = false\n[[variants]]\nname = 'b'\nsolver.enumeration = true",
    );
    let mut command = lab.command("run e.toml --dry-run --set instances=scattered-30.vrp --set solver.tuning.box_radius=2 --set solver.arc_fixing=false");
    let said = notices(Running::start(command.env("VRPLAB_SOLVER__MIP_ROUTES", "5")).finish());
    let heads: Vec<_> =
        said.iter().map(|notice| notice.split_once(" has no effect, as it belongs").unwrap().0).collect();
    let expected = [
        "e.toml:9: solver.enumeration",
        "the variable VRPLAB_SOLVER__MIP_ROUTES: solver.mip_routes",
        "e.toml:4: solver.ng_size",
        "e.toml:6: solver.smoothing",
        "--set solver.tuning.box_radius=2: solver.tuning.box_radius",
    ];
    assert_eq!(heads, expected);
}

#[test]
fn an_axis_must_matter_to_every_run_and_a_plain_value_to_some() {
    let presets = "sweep.preset = ['default', 'lle2004']\n";
    let on_cvrp = |rest: &str| {
        notices(Lab::with_experiment(rest).run("run e.toml --dry-run --set instances=scattered-30.vrp"))
    };
    assert_eq!(on_cvrp(&format!("{presets}solver.ng_size = 4")), [""; 0]);
    let swept = on_cvrp(&format!("{presets}sweep.solver.ng_size = [4, 8]"));
    assert!(
        swept.len() == 1 && swept[0].contains("solver.ng_size has no effect in 2 of the 4 runs"),
        "{swept:?}"
    );

    assert_eq!(of_experiment(&format!("{RELAXATION}ng_growth = false")), [""; 0]);
    let swept = of_experiment(&format!("sweep.solver.ng_growth = [false, true]\n{RELAXATION}"));
    assert!(swept.len() == 1 && swept[0].contains("solver.ng_growth has no effect, as"), "{swept:?}");

    let listed = on_cvrp("solver = { formulation = 'two-index', cuts = ['rounded-capacity', 'rank-1'] }");
    assert!(listed.len() == 1 && listed[0].contains("\"rank-1\" in solver.cuts has no effect"), "{listed:?}");
}

#[test]
fn presets_give_none_even_when_they_are_spelt_out() {
    let lab = Lab::new();
    for file in fs::read_dir(checkout("configs/presets")).unwrap() {
        let name = file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned();
        let spelt_out = lab.run(&format!("presets {name} --resolved")).expect(0).stdout;
        for text in [format!("preset = '{name}'"), spelt_out] {
            lab.write("e.toml", &format!("instances = ['scattered-30.vrp']\n{text}"));
            assert_eq!(notices(lab.run("run e.toml --dry-run")), [""; 0], "{text}");
        }
    }
    let changed = lab.run("presets lle2004 --resolved").stdout.replace("ng_size = 8", "ng_size = 9");
    lab.write("e.toml", &format!("instances = ['scattered-30.vrp']\n{changed}"));
    assert_eq!(notices(lab.run("run e.toml --dry-run")).len(), 1);
}

/// An instance of our own stands in for the benchmarks, which need a download.
#[test]
fn the_shipped_experiments_give_none() {
    let (lab, mut count) = (Lab::new(), 0);
    let files =
        ["configs", "configs/paper"].into_iter().flat_map(|folder| fs::read_dir(checkout(folder)).unwrap());
    for file in
        files.map(|file| file.unwrap().path()).filter(|path| path.extension() == Some("toml".as_ref()))
    {
        let text = fs::read_to_string(&file).unwrap();
        let mut command = lab.command("status --json");
        command.arg(&file);
        if text.contains("data/") || text.contains("example.vrp") {
            command.arg("--set=instances=scattered-30.vrp");
        }
        let done = Running::start(&mut command).finish().expect(0);
        assert!(!column(done.parsed().as_array().unwrap(), "/id").is_empty());
        assert_eq!(notices(done), [""; 0], "{}", file.display());
        count += 1;
    }
    assert!(count >= 10, "{count}");
}
