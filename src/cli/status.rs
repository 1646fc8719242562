//! `vrplab status`: where each run stands.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::options::{SetOption, StoreOption, report_of};
use super::output::print;
use super::{Exit, Failure};
use crate::experiment::Plan;
use crate::report::{self, Report, Row};
use crate::store::{Listed, Store};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The experiment's TOML file; without one, every run in the store
    experiment: Option<PathBuf>,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    set: SetOption,
    #[command(flatten)]
    store: StoreOption,
}

pub(super) fn main(arguments: &Arguments) -> Result<Exit, Failure> {
    let report = match &arguments.experiment {
        Some(path) => {
            let plan = Plan::new(&arguments.set.experiment(path)?)?;
            report_of(&plan, arguments.store.open_if_any()?.as_ref())?
        }
        None => whole_store(arguments.store.open_if_any()?.as_ref())?,
    };
    show(&report, arguments.json)?;
    Ok(Exit::SUCCESS)
}

fn whole_store(store: Option<&Store>) -> Result<Report, Failure> {
    let rows = store.map_or(Ok(Vec::new()), Store::list)?.into_iter().map(row_of).collect();
    Ok(Report { name: String::new(), axes: STORE_AXES.map(String::from).into(), rows })
}

/// What tells runs apart where there is no sweep to go by.
pub(super) const STORE_AXES: [&str; 2] = ["experiment", "run"];

pub(super) fn row_of(listed: Listed) -> Row {
    let Listed { instance_name, customers, experiment, config, record } = listed;
    let point = vec![experiment.into(), record.id.as_str().into()];
    Row { instance: instance_name, customers, class: None, point, config, record }
}

/// Prints one line a run, and a count of the states.
pub(super) fn show(report: &Report, json: bool) -> Result<(), Failure> {
    if json {
        return print(|out| report::write_json(report, out));
    }
    let mut counts = BTreeMap::new();
    report.rows.iter().for_each(|row| *counts.entry(row.record.state).or_insert(0) += 1);
    let counts: String = counts.iter().map(|(state, count)| format!(", {count} {state}")).collect();
    print(|out| {
        report::write_table(report, out)?;
        writeln!(out, "\nruns: {} in all{counts}", report.rows.len())
    })
}
