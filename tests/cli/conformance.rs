//! The proofs in `tests/proofs/`, which other checkers are held to as well.

use std::collections::BTreeSet;
use std::fs;

use crate::lab::{Lab, checkout};

fn read(name: &str) -> String {
    fs::read_to_string(checkout("tests/proofs").join(name)).unwrap()
}

fn proofs_in(folder: &str) -> impl Iterator<Item = String> {
    let entries = fs::read_dir(checkout("tests/proofs").join(folder)).unwrap();
    entries.map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
}

#[test]
fn each_proof_passes_or_is_refused_at_its_line() {
    let (lab, cases) = (Lab::empty(), read("cases.csv"));
    let mut listed = BTreeSet::new();
    for case in csv::Reader::from_reader(cases.as_bytes()).into_deserialize() {
        let (proof, instance, refused_line, _reason): (String, String, Option<u64>, String) = case.unwrap();
        lab.write(&instance, &read(&instance));
        lab.write("proof", &read(&proof));
        let checked = lab.run(&format!("check {instance} --proof proof"));
        match refused_line {
            Some(line) => checked.expect(1).prints(&format!("proof: line {line}")),
            None => checked.expect(0).prints("the proof holds"),
        };
        assert_eq!(proof.starts_with("fail/"), refused_line.is_some(), "{proof}");
        listed.insert(proof);
    }
    assert!(listed.len() > 30);
    assert_eq!(listed, proofs_in("pass").chain(proofs_in("fail")).collect());
}

#[test]
fn the_manuals_worked_proof_is_among_them_and_has_each_kind_of_step() {
    let (manual, proof) =
        (fs::read_to_string(checkout("docs/proofs.md")).unwrap(), read("pass/every-step.jsonl"));
    assert!(manual.contains(&format!("```json\n{proof}```")));
    for step in ["cut", "exclude", "branch", "hints", "fix", "list", "cover", "close"] {
        assert!(proof.contains(&format!("\n{{\"{step}\":")), "{step}");
    }
}
