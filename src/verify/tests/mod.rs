mod alterations;
mod certificates;
mod refusals;
mod rich_certificates;

use std::fs;
use std::path::Path;

use super::{Proved, Refusal, check_proof};
use crate::model::Instance;

fn check(instance: &Instance, proof: &str) -> Result<Proved, Refusal> {
    check_proof(instance, proof.as_bytes(), 1, &|_| {})
}

/// The code of each file of the checker, without its comments.
fn sources() -> Vec<(String, String)> {
    let paths = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/verify")).unwrap();
    let paths = paths.map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("tests"));
    let code = |text: String| {
        text.lines().filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n")
    };
    paths.map(|path| (path.display().to_string(), code(fs::read_to_string(&path).unwrap()))).collect()
}

/// `tests/layout` sees to what it imports from the crate.
#[test]
fn the_checker_has_no_floating_point_and_no_way_around_its_imports() {
    let sources = sources();
    assert!(sources.len() > 10);
    for (file, code) in sources {
        for word in ["#[path", "include!", "unsafe", "highs", "f32", "f64"] {
            assert!(!code.contains(word), "{file} has {word}");
        }
    }
}
