//! `vrplab status`: where each run stands.

use std::collections::{BTreeMap, BTreeSet};

use super::Exit;
use super::options::Selection;
use super::output::{print, say};
use crate::experiment::slurm::Fault;
use crate::report::{self, Parts, Report};
use crate::run::Failure;
use crate::store::{Record, State, Store};

pub(super) fn main(runs: &Selection) -> Result<Exit, Failure> {
    let (report, store) = runs.read()?;
    let parts = store.as_ref().map(|store| open_parts(&report, store)).unwrap_or_default();
    if runs.options.json {
        print(|out| report::write_json_with_parts(&report, &parts, out))?;
    } else {
        show(&report, false)?;
        print(|out| report::write_parts(&report, &parts, out))?;
    }
    if let Some(store) = &store {
        warn_of_faults(store, report.rows.iter().map(|row| &row.record));
    }
    Ok(Exit::SUCCESS)
}

/// By id, the parts of the unfinished runs that are shared among tasks.
fn open_parts(report: &Report, store: &Store) -> BTreeMap<String, Parts> {
    let keys = store.keys_in_parts();
    let records = report.rows.iter().map(|row| &row.record);
    let shared =
        records.filter(|record| !record.state.is_finished() && keys.binary_search(&record.key).is_ok());
    // Opening the store has warned of any that cannot be read.
    let parts = shared.filter_map(|record| {
        let folder = store.parts_folder(&record.key).at_a_glance();
        let list = folder.part_list().ok()??;
        let is_current = list.first().label.run == record.id && !store.is_ahead_of(&list).ok()?;
        is_current.then(|| (record.id.clone(), Parts::new(&list, |part| folder.is_taken(part))))
    });
    parts.collect()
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

/// Says why the last tasks of these runs did nothing, which their states cannot show.
fn warn_of_faults<'a>(store: &Store, records: impl Iterator<Item = &'a Record>) {
    let is_open = |record: &&Record| matches!(record.state, State::Pending | State::Interrupted);
    let keys: BTreeSet<&String> = records.filter(is_open).map(|record| &record.key).collect();
    let mut faults = Fault::all(store.task_folder());
    faults.retain(|fault| keys.contains(&fault.task.key));
    warn_of(&faults, "; run --slurm submits them again");
}

/// One line is enough, as a fault of the cluster tends to strike every task alike.
pub(super) fn warn_of(faults: &[Fault], advice: &str) {
    if let Some(Fault { task, cause, .. }) = faults.first() {
        let (count, label) =
            (BTreeSet::from_iter(faults.iter().map(|fault| &fault.task.key)).len(), &task.label);
        say(format_args!(
            "warning: the last tasks of {count} runs could not work{advice}. For {label}: {cause}"
        ));
    }
}
