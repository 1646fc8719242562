//! Writes the checkpoints of each case in `RELEASE/snapshots.toml`, as `OUT/CASE.N.postcard`, with what the tests
//! compare in `OUT/CASE.N.json`. Number 0 is from before any work, and `end` is the outcome.
//!
//!     snapshots RELEASE OUT [CASE...]

#[path = "../case.rs"]
mod case;

use std::fs;
use std::path::Path;

use serde_json::json;
use vrplab::{Limits, Observer, Snapshot};

/// Later checkpoints hold nothing new, and are larger.
const MOST: usize = 300;

struct Keeper(Vec<Snapshot>);

impl Observer for Keeper {
    fn wants_checkpoint(&mut self) -> bool {
        self.0.len() < MOST
    }

    fn checkpoint(&mut self, snapshot: &Snapshot) {
        self.0.push(snapshot.clone());
    }
}

fn main() {
    let words: Vec<_> = std::env::args().collect();
    let (release, out, wanted) = (Path::new(&words[1]), &words[2], &words[3..]);
    for (name, case) in case::Case::all_in(release) {
        if !wanted.is_empty() && !wanted.contains(&name) {
            continue;
        }
        let instance = case.instance(release);
        let solver = case.solver(&instance, case.solver.threads);
        let mut kept = Keeper(vec![solver.solve(&case::at_once(), &mut ()).unwrap().snapshot]);
        let ended = solver.solve(&Limits::default(), &mut kept).unwrap();
        let summary = ended.snapshot.summary();
        let write = |number: &str, snapshot: &Snapshot, open_nodes: Option<usize>| {
            let facts = json!({
                "open_nodes": open_nodes,
                "ends": {"status": ended.status, "lower_bound": summary.lower_bound},
                "summary": snapshot.summary(),
            });
            let stem = format!("{out}/{name}.{number}");
            fs::write(format!("{stem}.postcard"), postcard::to_stdvec(snapshot).unwrap()).unwrap();
            fs::write(format!("{stem}.whole.json"), serde_json::to_vec(snapshot).unwrap()).unwrap();
            fs::write(format!("{stem}.json"), facts.to_string()).unwrap();
        };
        for (number, snapshot) in kept.0.iter().enumerate() {
            write(&number.to_string(), snapshot, Some(case.save_again(&instance, snapshot.clone()).1));
        }
        write("end", &ended.snapshot, None);
        println!("{name}: {:?} after {} nodes and {:.2} s", ended.status, summary.nodes, summary.seconds);
    }
}
