//! The open pricing problems of a store's unfinished runs, solved again.

use serde_json::{Value, json};

use crate::run::{Config, Failure};
use crate::solver;
use crate::store::Store;

/// An object for each pricing.
pub(crate) fn replay_pricing(store: &Store) -> Result<Vec<Value>, Failure> {
    let mut pricings = Vec::new();
    for run in store.list()? {
        let Some(snapshot) = store.snapshot(&run.record)? else { continue };
        let config: Config = serde_json::from_str(&run.config).map_err(|error| {
            Failure::bad_input(format!(
                "this build cannot read the settings of run {}: {error}",
                run.record.id
            ))
        })?;
        let instance = store.instance(&run.record.instance_hash)?;
        for pricing in solver::replay_pricing(&instance, &config.solver, &snapshot) {
            pricings.push(json!({ "instance": run.instance_name, "pricing": pricing }));
        }
    }
    Ok(pricings)
}
