//! `vrplab verify` passes what the solver stored, and fails what was altered since.

use serde_json::{Value, json};

use crate::lab::{LABOURED, Lab, column, number};

/// A lab whose one run has cuts in its certificate.
fn certified() -> Lab {
    let lab = Lab::new();
    lab.write("e.toml", "instances = ['villages-32.vrp']\nsolver = { certify = true, root_only = true }");
    lab.json("run e.toml");
    assert!(lab.query::<i64>("SELECT json_array_length(certificate, '$.cuts') FROM checkpoints") > 0);
    lab
}

fn stored(lab: &Lab, table: &str, column: &str) -> Value {
    serde_json::from_str(&lab.query::<String>(&format!("SELECT {column} FROM {table}"))).unwrap()
}

/// Verifies with the JSON of one column altered, and then puts it back.
fn assert_fails(lab: &Lab, (table, column): (&str, &str), alter: impl Fn(&mut Value), cause: &str) {
    let save = |value: &Value| {
        lab.database().execute(&format!("UPDATE {table} SET {column} = ?"), [value.to_string()]).unwrap()
    };
    let original = stored(lab, table, column);
    let mut altered = original.clone();
    alter(&mut altered);
    save(&altered);
    lab.run("verify e.toml").expect(1).prints("1 failed").prints(cause);
    assert_eq!(lab.run("verify --json").expect(1).parsed()[0]["verdict"], "failed");
    save(&original);
    lab.run("verify e.toml").expect(0).prints("1 verified");
}

fn add(figure: &mut Value, amount: i64) {
    *figure = (figure.as_i64().unwrap() + amount).into();
}

#[test]
fn what_the_solver_stored_is_proved() {
    let lab = Lab::with_experiment("sweep.solver.certify = [false, true]");
    for settings in ["--set problem.customers=all", &format!("--set problem.customers=18 {LABOURED}")] {
        let runs = lab.results(&format!("run e.toml {settings}"));
        let audits = lab.results(&format!("verify e.toml {settings}"));
        assert_eq!(column(&audits, "/verdict"), ["verified"; 6], "{audits:?}");
        assert_eq!(column(&audits, "/checked_cost"), column(&runs, "/objective"));
        for audit in &audits {
            let proved = number(&audit["proved_bound"]);
            assert!((number(&audit["claimed_bound"]) - 1e-9..=number(&audit["objective"])).contains(&proved));
        }
    }
    lab.run("verify").expect(0).prints("12 in all, 12 verified").prints("% of the objective");
}

#[test]
fn the_cuts_of_other_methods_are_checked_and_priced() {
    let lab = Lab::new();
    lab.write(
        "e.toml",
        "instances = ['*.vrp']\n\
         solver = { root_only = true, arc_fixing = false, enumeration = false, ng_size = 3, ng_growth = false }\n\
         [[variants]]\nname = 'capacity'\nsolver.cuts = ['strengthened-capacity', 'wsr3']\n\
         [[variants]]\nname = 'two'\nsolver.cuts = ['two-path', 'sr3']\n\
         [[variants]]\nname = 'k'\nsolver = { cuts = ['k-path'], lifted_paths = true }",
    );
    lab.json("run e.toml");
    lab.run("verify e.toml").expect(0).prints("9 verified");
    for kind in ["strengthened-capacity", "wsr3", "sr3", "two-path", "k-path", "visits", "listed"] {
        assert!(
            lab.query::<bool>(&format!("SELECT max(instr(certificate, '\"{kind}\"')) FROM checkpoints")),
            "{kind}"
        );
    }
}

#[test]
fn an_altered_dual_or_cut_fails() {
    let (lab, certificate) = (certified(), ("checkpoints", "certificate"));
    let scale = stored(&lab, certificate.0, certificate.1)["duals"]["scale"].as_i64().unwrap();
    let first_cut = |row: Value, family: &str| {
        let cut = json!({"family": family, "row": row});
        move |proof: &mut Value| proof["cuts"][0] = cut.clone()
    };
    let too_many = json!({"edge": {"terms": [[-1, {"inside": [1, 2]}]], "at_least": 1}});
    let improper = json!({"rank1": {"rows": [[1, 2], [2, 1]], "denominator": 2, "memory": "full"}});
    let visits = json!({"visits": {"set": [1, 2], "at_least": 3}});

    let too_low = "do not give the claimed bound";
    assert_fails(&lab, certificate, |proof| add(&mut proof["duals"]["vertices"][1], -scale), too_low);
    assert_fails(&lab, certificate, |proof| add(&mut proof["duals"]["vertices"][1], 1000 * scale), too_low);
    assert_fails(&lab, certificate, |proof| proof["duals"]["cuts"][0] = (-1).into(), "is negative");
    assert_fails(&lab, certificate, |proof| proof["bound"] = (number(&proof["bound"]) + 1.0).into(), too_low);
    assert_fails(&lab, certificate, first_cut(too_many.clone(), "rounded-capacity"), "cut 1 is invalid");
    assert_fails(&lab, certificate, first_cut(too_many, "comb"), "the stored solution violates it");
    assert_fails(&lab, certificate, first_cut(improper, "rank-1"), "not proper fractions");
    assert_fails(&lab, certificate, first_cut(visits, "k-path"), "that fewer can serve");
    assert_fails(&lab, certificate, |proof| proof["duals"] = Value::Null, "cannot be read");
}

#[test]
fn an_altered_route_or_figure_fails() {
    let (lab, summary) = (certified(), ("runs", "summary"));
    fn routes(summary: &mut Value) -> &mut Vec<Value> {
        summary["best"]["routes"].as_array_mut().unwrap()
    }
    let split = |summary: &mut Value| {
        let moved = routes(summary)[0].as_array_mut().unwrap().split_off(1);
        routes(summary).push(moved.into());
    };
    assert_fails(&lab, summary, |summary| drop(routes(summary).pop()), "no route visits");
    assert_fails(&lab, summary, |summary| routes(summary)[0][0] = 99.into(), "route 1 visits 99");
    assert_fails(&lab, summary, split, "the routes cost");
    assert_fails(&lab, summary, |summary| add(&mut summary["best"]["cost"], -1), "the routes cost");
    assert_fails(&lab, summary, |summary| summary["root_bound"] = 1e6.into(), "root bound is above");
    lab.database().execute_batch("UPDATE runs SET objective = objective - 1").unwrap();
    lab.run("verify e.toml").expect(1).prints("the objective is not the cost of the routes");
}

#[test]
fn what_cannot_be_checked_is_said() {
    let lab = certified();
    let true_but_unknown =
        "UPDATE checkpoints SET certificate = json_insert(certificate, '$.duals.cuts[#]', 0,
        '$.cuts[#]', json('{\"family\": \"comb\", \"row\": {\"edge\": {\"terms\": [], \"at_least\": 0}}}'))";
    lab.database().execute_batch(true_but_unknown).unwrap();
    lab.run("verify e.toml")
        .expect(0)
        .prints("unchecked: the validity of cut")
        .prints("if those cuts are valid");

    let flow = "e.toml --set preset=lle2004 --set problem.customers=9";
    let run = &lab.results(&format!("run {flow}"))[0];
    lab.run(&format!("verify {flow}"))
        .expect(0)
        .prints("1 unchecked")
        .prints("no duals to prove a bound from");
    assert_eq!(lab.results(&format!("verify {flow}"))[0]["checked_cost"], run["objective"]);

    lab.run("verify e.toml --set sweep.seed=[1,2]").expect(0).prints("the run has saved nothing");
    lab.run("verify e.toml --set seed=2").expect(2).says("nothing of these runs to verify");
    lab.run("verify e.toml --store absent.db").expect(2).says("absent.db");
}
