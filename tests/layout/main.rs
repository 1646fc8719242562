//! Imports run one way: between the top folders as `docs/architecture.md` lists them, and inside the engine.
//!
//! The sources are read as text, so this needs no build of the crate. From the checkout:
//!
//!     rustc --edition 2024 --test tests/layout/main.rs -o target/layout && target/layout

mod imports;
mod rules;
mod samples;
mod tokens;

use std::path::Path;

use imports::Library;

fn source(file: &str) -> Option<String> {
    std::fs::read_to_string(Path::new(option_env!("CARGO_MANIFEST_DIR").unwrap_or(".")).join(file)).ok()
}

#[track_caller]
fn assert_none(breaches: &[String]) {
    assert!(breaches.is_empty(), "\n{}\n", breaches.join("\n"));
}

#[test]
fn the_table_of_top_folders_is_true_and_runs_one_way() {
    assert_none(&rules::table(&Library::read(&source), &source(rules::PAGE).unwrap()));
}

#[test]
fn the_parts_of_the_solver_form_no_cycle() {
    assert_none(&rules::cycles(&Library::read(&source), "solver"));
}

#[test]
fn the_parts_of_pricing_form_no_cycle() {
    assert_none(&rules::cycles(&Library::read(&source), "pricing"));
}

/// Whatever the table says: a proof is worth no more than the code that its checker shares with the solver.
#[test]
fn the_checker_imports_the_model_alone() {
    let mut imports = Library::read(&source).imports();
    imports.retain(|import| import.parent.is_empty() && ["verify", "model"].contains(&import.from.as_str()));
    let (allowed, others): (Vec<_>, Vec<_>) = imports.iter().partition(|import| import.to == "model");
    let breach = |import: &&imports::Import| {
        format!("{}: the checker stands on `model` alone, and not on `{}`", import.place, import.to)
    };
    assert_none(&Vec::from_iter(others.iter().map(breach)));
    assert!(!allowed.is_empty());
}

#[test]
fn no_glob_hides_an_import() {
    let breach =
        |place: &String| format!("{place}: outside tests, import a module's items by name, and not by `*`");
    assert_none(&Vec::from_iter(Library::read(&source).globs().iter().map(breach)));
}
