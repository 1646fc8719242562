//! The files of a release, and the comparison with what it printed.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::lab::{Lab, STORE, checkout};

pub struct Release {
    commit: &'static str,
    /// The experiments whose runs it finished.
    pub finished: &'static [&'static str],
    /// Those of the runs of `stopped.toml`, in their order.
    pub optima: &'static [f64],
}

pub const FIRST: Release = Release {
    commit: "afe2994",
    finished: &["finished", "warm", "rerun"],
    optima: &[582.7, 701.0, 598.0, 701.0, 701.0],
};
pub const SECOND: Release = Release {
    commit: "36cea9b",
    finished: &["quickstart", "warm", "finished", "delta"],
    optima: &[345.0, 553.0, 398.0, 488.0, 701.0, 573.0],
};
pub const RELEASES: [Release; 2] = [FIRST, SECOND];

impl Release {
    pub fn path(&self, name: &str) -> PathBuf {
        checkout("tests/released").join(self.commit).join(name)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The content of `NAME.json`.
    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(&format!("{name}.json"))).unwrap()
    }

    /// A copy of its files, with the store in its usual place.
    pub fn lab(&self) -> Lab {
        let lab = Lab::empty();
        copy_folder(&self.path(""), &lab.path(""));
        fs::create_dir(lab.path("store")).unwrap();
        fs::copy(self.path("store.db"), lab.path(STORE)).unwrap();
        lab
    }

    /// `now` keeps all that the release printed as `NAME.json`.
    #[track_caller]
    pub fn assert_printed(&self, now: &Value, name: &str) {
        assert_keeps(now, &self.json(name), &format!("{}/{name}", self.commit));
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() { copy_folder(&from, &to) } else { _ = fs::copy(from, to).unwrap() }
    }
}

/// Objects may have gained fields since the release; all else must be equal.
#[track_caller]
pub fn assert_keeps(now: &Value, then: &Value, place: &str) {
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
