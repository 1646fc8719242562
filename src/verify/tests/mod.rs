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

#[test]
fn the_checker_takes_nothing_from_the_crate_but_the_model_and_has_no_floating_point() {
    let sources = sources();
    assert!(sources.len() > 10);
    for (file, code) in sources {
        assert!(code.split("crate::").skip(1).all(|path| path.starts_with("model::")), "{file}");
        assert!(!file.ends_with("mod.rs") || !code.contains("super::"), "{file}");
        for word in ["super::super", "#[path", "include!", "unsafe", "highs", "f32", "f64"] {
            assert!(!code.contains(word), "{file} has {word}");
        }
    }
}

#[test]
fn the_model_takes_nothing_from_the_rest_of_the_crate() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/model")).unwrap() {
        let text = fs::read_to_string(entry.as_ref().unwrap().path()).unwrap();
        let code = text
            .split("#[cfg(test)]\nmod tests")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim().starts_with("//"));
        let paths: Vec<_> = code.flat_map(|line| line.split("crate::").skip(1)).collect();
        assert!(paths.iter().all(|path| path.starts_with("model::")), "{entry:?}: {paths:?}");
    }
}
