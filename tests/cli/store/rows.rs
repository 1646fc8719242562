//! Routes, duals, cuts and nodes as rows: what SQL alone can show of them.

use serde_json::json;

use crate::lab::{ENDLESS, LABOURED, Lab, STORE, number};

const RELAXATION: &str =
    "solver = { root_only = true, cuts = [], heuristic = false }\nsweep.solver.ng_size = [2, 8]";
/// All that the rows say, without the numbers that belong to one store.
const CONTENTS: [&str; 5] = [
    "SELECT run, customers, cost, value, reduced_cost FROM root_columns JOIN routes USING (route) ORDER BY 1, 2",
    "SELECT * FROM root_duals ORDER BY 1, 2",
    "SELECT run, family, customers, dual, inequality FROM root_cuts ORDER BY 1, 5, 4",
    "SELECT * FROM nodes ORDER BY 1, 2",
    "SELECT * FROM experiment_results ORDER BY 1, 2",
];

#[track_caller]
fn assert_small(lab: &Lab, sql: &str) {
    let largest: f64 = lab.query(sql);
    assert!(largest < 1e-5, "{largest}: {sql}");
}

/// Each node but a root has a branched parent one level up, whose bound is no higher.
#[track_caller]
fn assert_trees(lab: &Lab) {
    let counts = "SELECT count(*) FROM runs WHERE nodes IS NOT (SELECT count(*) FROM nodes WHERE run = id)";
    let strays = "SELECT count(*) FROM nodes AS child LEFT JOIN nodes AS up ON up.run = child.run AND up.node = child.parent
                  WHERE child.depth > 0 AND (up.outcome IS NOT 'branched' OR up.depth + 1 <> child.depth
                                             OR up.bound > child.bound OR child.decision IS NULL)";
    assert_eq!([lab.query::<i64>(counts), lab.query(strays)], [0, 0]);
}

#[test]
fn the_rows_of_a_relaxation_are_an_optimal_pair_of_solutions() {
    let lab = Lab::new();
    lab.write("e.toml", &format!("instances = ['*.vrp']\n{RELAXATION}"));
    lab.json("run e.toml");
    let covers = "SELECT run, visit.value, sum(root_columns.value) AS cover
                  FROM root_columns JOIN routes USING (route), json_each(customers) AS visit GROUP BY 1, 2";
    assert_eq!(lab.rows(covers).len(), 2 * (30 + 32 + 30));
    assert_small(&lab, &format!("SELECT max(abs(cover - 1)) FROM ({covers})"));
    assert_small(
        &lab,
        "SELECT max(abs(relaxation_bound - (SELECT sum(value * cost) FROM root_columns JOIN routes USING (route)
                                            WHERE run = id))) FROM results",
    );
    assert_small(
        &lab,
        "SELECT max(abs(cost - reduced_cost
                        - (SELECT value FROM root_duals WHERE run = own.run AND customer = 0)
                        - (SELECT sum(dual.value) FROM json_each(customers) AS visit
                           JOIN root_duals AS dual ON dual.run = own.run AND dual.customer = visit.value)))
         FROM root_columns AS own JOIN routes USING (route)",
    );
    assert_small(&lab, "SELECT max(-reduced_cost) / 1000 FROM root_columns");
    let [routes, uses] =
        ["routes", "root_columns"].map(|table| lab.query::<i64>(&format!("SELECT count(*) FROM {table}")));
    assert!(routes < uses, "the two runs on an instance share no route");
}

#[test]
fn the_duals_of_a_root_with_cuts_give_its_reduced_costs() {
    let lab = Lab::new();
    let settings =
        "--set solver.root_only=true --set solver.heuristic=false --set solver.cuts=[rounded-capacity]";
    lab.json(&format!(
        "solve scattered-30.vrp {settings} --set solver.ng_size=2 --set solver.ng_growth=false"
    ));
    assert!(
        lab.query::<i64>(
            "SELECT count(*) FROM root_cuts WHERE dual > 0 AND inequality LIKE 'inside(%) <= %'"
        ) > 0
    );
    assert_small(
        &lab,
        "SELECT max(abs(cost - reduced_cost - (SELECT value FROM root_duals WHERE customer = 0)
                        - (SELECT sum(dual.value) FROM json_each(routes.customers) AS visit
                           JOIN root_duals AS dual ON dual.customer = visit.value)
                        + (SELECT total(dual) FROM root_cuts AS cut, json_each(routes.customers) AS visit
                           WHERE visit.value IN (SELECT value FROM json_each(cut.customers))
                             AND routes.customers ->> (visit.key + 1) IN (SELECT value FROM json_each(cut.customers)))))
         FROM root_columns JOIN routes USING (route)",
    );
}

#[test]
fn every_formulation_leaves_its_tree() {
    let lab = Lab::new();
    lab.json(&format!("solve scattered-30.vrp {LABOURED} --set problem.customers=20 --set solver.ng_size=2"));
    lab.json("solve scattered-30.vrp --set preset=ralphs2003 --set solver.heuristic=false");
    assert_eq!(lab.query::<i64>("SELECT count(DISTINCT run) FROM nodes WHERE depth > 0"), 2);
    assert_eq!(lab.query::<i64>("SELECT count(*) FROM nodes WHERE outcome = 'open'"), 0);
    assert_eq!(lab.query::<i64>("SELECT count(DISTINCT run) FROM root_cuts WHERE dual > 0"), 1);
    assert_trees(&lab);
}

#[test]
fn a_tree_stays_whole_through_kills_and_merges() {
    let (lab, solve) = (Lab::new(), format!("solve {ENDLESS} --set store.checkpoint_seconds=0.01"));
    let mut nodes = 2.0;
    for _ in 0..3 {
        let running = lab.start(&solve);
        lab.await_run(|run| run["nodes"].as_f64() > Some(nodes));
        lab.json(&format!("store merge {STORE} --store copy.db"));
        drop(running);
        nodes = number(&lab.await_run(|run| run["status"] == "interrupted")["nodes"]);
        assert_trees(&lab);
        assert_eq!(lab.rows("SELECT node FROM nodes WHERE outcome = 'open'"), [json!([nodes as i64])]);
        lab.json(&format!("store merge {STORE} --store copy.db"));
        assert_eq!(lab.rows_in("copy.db", CONTENTS[3]), lab.rows(CONTENTS[3]));
    }
    assert_eq!(
        lab.query::<i64>("SELECT count(*) FROM routes WHERE route NOT IN (SELECT route FROM root_columns)"),
        0
    );
}

#[test]
fn each_experiment_finds_its_runs_and_a_merge_carries_all_rows() {
    let lab = Lab::with_experiment(
        "solver = { formulation = 'set-partitioning', heuristic = false }\nsweep.seed = [1, 2]",
    );
    lab.json("run e.toml --set name=first");
    lab.json("run e.toml --set name=second --set sweep.seed=[2]");
    lab.json("run e.toml --set name=third --set sweep.seed=[2] --rerun");
    assert_eq!(
        lab.rows("SELECT experiment, count(*), sum(id LIKE '%.2') FROM experiment_results GROUP BY 1"),
        [json!(["first", 6, 3]), json!(["second", 3, 3]), json!(["third", 3, 3])]
    );
    lab.json("solve windows-30.vrp --store other.db");
    lab.json(&format!("store merge {STORE} --store other.db"));
    for sql in CONTENTS {
        let (own, merged) = (lab.rows(sql), lab.rows_in("other.db", sql));
        assert!(!own.is_empty() && own.iter().all(|row| merged.contains(row)), "{sql}");
    }
}

#[test]
fn a_cap_keeps_the_routes_that_masters_took() {
    let lab = Lab::with_experiment(RELAXATION);
    let results = lab.results("run e.toml");
    let taken = "SELECT run, route FROM root_columns WHERE value > 1e-9 ORDER BY 1, 2";
    let (before, all) = (lab.rows(taken), lab.query::<i64>("SELECT count(*) FROM routes"));
    assert_eq!(lab.json("store prune --max-routes 26 --dry-run")["routes"], all - 3 * 26);
    assert_eq!(lab.json("store info")["routes"], all);
    lab.json("store prune --max-routes 26");
    assert_eq!(lab.rows("SELECT DISTINCT count(*) FROM routes GROUP BY instance"), [json!([26])]);
    assert_eq!((lab.rows(taken), lab.results("status e.toml")), (before, results));
    lab.json("store prune --warm-starts");
    assert_eq!(
        lab.query::<i64>("SELECT (SELECT count(*) FROM routes) + (SELECT count(*) FROM root_duals)"),
        0
    );
}
