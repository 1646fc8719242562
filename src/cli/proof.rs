//! Proofs as files: writing a stored one out, and checking one.

use std::fmt;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::Failure;
use super::output::{save, say};
use crate::model::{Cost, Instance};
use crate::solver::Settings;
use crate::store::{Record, Store};
use crate::verify::check_proof;

/// Tells whether the run has a proof.
pub(super) fn save_stored(
    store: &Store,
    record: &Record,
    instance: &Instance,
    settings: &Settings,
    path: &Path,
) -> Result<bool, Failure> {
    let proof = store.proof(&record.id, instance, settings)?;
    proof.map_or(Ok(false), |proof| save(path, |out| proof.write(out)).map(|()| true))
}

/// The same for a proof that the user has asked for. Only an unfinished run may lack it.
pub(super) fn save_wanted(
    store: &Store,
    record: &Record,
    settings: &Settings,
    path: &Path,
) -> Result<(), Failure> {
    let has_saved_work = record.summary.is_some();
    if has_saved_work && save_stored(store, record, &store.instance(&record.instance_hash)?, settings, path)?
    {
        return Ok(());
    }
    let lack = format!("there is no proof to write to {}", path.display());
    if record.state.is_finished() {
        return Err(Failure::failed(format!("{lack}; a rerun makes one")));
    }
    say(lack);
    Ok(())
}

/// What a proof has shown. It prints as one line for a person.
#[derive(Default, Serialize)]
pub(super) struct Findings {
    /// Whether it holds, and the solution is feasible and costs its bound.
    pub optimality_proved: bool,
    infeasibility_proved: bool,
    /// No solution costs less, in the units of the instance's file.
    proved_bound: Option<f64>,
    /// The step that is refused, and why.
    pub proof_fault: Option<String>,
}

impl Findings {
    /// `cost` is that of a feasible solution. An error means that the file cannot be opened.
    pub fn of(instance: &Instance, path: &Path, cost: Option<Cost>, jobs: usize) -> Result<Self, Failure> {
        let unreadable = |error| Failure::bad_input(format!("cannot read {}: {error}", path.display()));
        let file = File::open(path).map_err(unreadable)?;
        let style = ProgressStyle::with_template("{wide_bar} {percent}% of the proof")
            .unwrap_or(ProgressStyle::default_bar());
        let bar = ProgressBar::new(file.metadata().map_err(unreadable)?.len()).with_style(style);
        let checked = check_proof(instance, BufReader::new(file), jobs, &|bytes| bar.inc(bytes as u64));
        bar.finish_and_clear();
        Ok(match checked {
            Ok(proved) => Self {
                optimality_proved: cost == Some(proved.bound),
                infeasibility_proved: proved.is_infeasible,
                proved_bound: (!proved.is_infeasible).then(|| instance.to_file_units(proved.bound)),
                proof_fault: None,
            },
            Err(refusal) => {
                Self { proof_fault: Some(format!("{}: {refusal}", path.display())), ..Self::default() }
            }
        })
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.proof_fault, self.proved_bound) {
            (Some(fault), _) => write!(out, "the proof is refused: {fault}"),
            (None, None) => write!(out, "the proof holds: the instance has no solution"),
            (None, Some(bound)) if self.optimality_proved => {
                write!(out, "the proof holds: no solution costs less than {bound}, so this one is optimal")
            }
            (None, Some(bound)) => {
                write!(out, "the proof holds, and shows only that no solution costs less than {bound}")
            }
        }
    }
}
