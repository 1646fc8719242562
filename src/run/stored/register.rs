//! Putting runs and their instances in a store, before any work on them.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::reuse::held_by_other_builds;
use crate::formats::Remarks;
use crate::run::{Failure, Reading, Run};
use crate::store::{NewRun, Store, to_json};

/// Any instance that the store lacks is read again, unless it is `at_hand`. With `again`, each run starts afresh.
pub(crate) fn register(
    store: &Store,
    experiment: &str,
    runs: &[Run],
    mut at_hand: Option<Reading>,
    again: bool,
) -> Result<(), Failure> {
    let mut seen = BTreeSet::new();
    for problem in runs.iter().map(|run| &run.problem).filter(|problem| seen.insert(&problem.hash)) {
        // Any other instance goes before this one is read.
        let kept = at_hand.take().filter(|reading| Rc::ptr_eq(problem, &reading.problem));
        if !store.has_instance(&problem.hash)? {
            let reading = kept.map_or_else(|| Reading::of_file(&problem.path, &problem.asked), Ok)?;
            if reading.problem.hash != problem.hash {
                return Err(Failure::BadInput(format!(
                    "{} changed while it was read",
                    problem.path.display()
                )));
            }
            store.add_instance(&problem.hash, &reading.instance)?;
        }
    }
    let stale = held_by_other_builds(store, runs)?;
    let runs = Run::distinct(runs).map(|run| NewRun {
        key: &run.key,
        instance_hash: &run.problem.hash,
        instance_name: &run.problem.name,
        experiment,
        config: to_json(&run.config),
        remarks: Some(&*run.problem.remarks).filter(|&remarks| *remarks != Remarks::default()).map(to_json),
        again: again || stale.contains(run.key.as_str()),
    });
    Ok(store.register(runs)?)
}
