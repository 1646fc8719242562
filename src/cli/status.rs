//! `vrplab status`: where each run stands.

use std::collections::BTreeMap;

use super::options::Selection;
use super::output::print;
use super::{Exit, Failure, cluster};
use crate::report::{self, Report};

pub(super) fn main(runs: &Selection) -> Result<Exit, Failure> {
    let (report, store) = runs.read()?;
    show(&report, runs.options.json)?;
    if let Some(store) = &store {
        cluster::warn_of_faults(store, report.rows.iter().map(|row| &row.record));
    }
    Ok(Exit::SUCCESS)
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
