//! What release afe2994 wrote keeps working: its store, its snapshots and its example program.
//!
//! That release made everything in `files/`, and nothing there or in `resume.rs` may change. The tests
//! hold for any search: they compare ids, results and bounds, and never the path to an optimum.

#[allow(dead_code, reason = "the tests of the command line use the rest")]
#[path = "../cli/lab.rs"]
mod lab;
#[allow(dead_code, reason = "its main function need only compile")]
mod resume;
mod snapshot;
mod store;

use serde_json::Value;

fn released(name: &str) -> std::path::PathBuf {
    lab::checkout("tests/released/files").join(name)
}

fn released_json(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(released(name)).unwrap()).unwrap()
}

/// Objects may have gained fields since the release; all else must be equal.
#[track_caller]
fn assert_keeps(now: &Value, then: &Value, place: &str) {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            for (name, value) in then {
                let place = format!("{place}/{name}");
                assert_keeps(now.get(name).unwrap_or_else(|| panic!("{place} is gone")), value, &place);
            }
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            for (position, (now, then)) in now.iter().zip(then).enumerate() {
                assert_keeps(now, then, &format!("{place}/{position}"));
            }
        }
        _ => assert_eq!(now, then, "{place}"),
    }
}
