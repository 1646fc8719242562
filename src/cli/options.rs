//! The options that several commands share, and the steps from them to a report.

use std::path::{Path, PathBuf};

use super::Failure;
use crate::experiment::{Experiment, Plan, Run, Slurm};
use crate::report::{self, Report, Row};
use crate::store::{Journal, Record, Store, to_json};

#[derive(clap::Args)]
pub(super) struct StoreOption {
    /// The SQLite file that holds the runs
    #[arg(long = "store", value_name = "FILE", global = true, default_value = "store/vrplab.db")]
    pub path: PathBuf,
}

/// However a command opens the store, it first brings in what cluster tasks have saved.
impl StoreOption {
    /// `None` if nothing has been stored yet.
    pub fn open_if_any(&self) -> Result<Option<Store>, Failure> {
        Store::open_if_any(&self.path)?.map(up_to_date).transpose()
    }

    pub fn open(&self) -> Result<Store, Failure> {
        up_to_date(Store::open(&self.path)?)
    }

    pub fn create(&self) -> Result<Store, Failure> {
        up_to_date(Store::create(&self.path, Journal::Local)?)
    }
}

fn up_to_date(store: Store) -> Result<Store, Failure> {
    store.collect_tasks()?;
    Ok(store)
}

#[derive(clap::Args)]
pub(super) struct SetOption {
    /// Override a setting, as in solver.ng_size=12; the value is TOML, or else a string
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub settings: Vec<String>,
}

impl SetOption {
    /// Reads an experiment and checks all of it, also the tables that this command has no use for.
    pub fn experiment(&self, path: &Path) -> Result<Experiment, Failure> {
        let experiment = Experiment::read(path, &self.settings)?;
        experiment.table::<report::Options>("report")?;
        experiment.table::<Slurm>("slurm")?;
        Ok(experiment)
    }
}

/// The runs of `plan` with what `store` holds of them.
pub(super) fn report_of(plan: &Plan, store: Option<&Store>) -> Result<Report, Failure> {
    let records = match store {
        Some(store) => store.records(plan.runs.iter().map(|run| run.key.as_str()))?,
        None => plan.runs.iter().map(|run| Record::pending(&run.key)).collect(),
    };
    let row = |(run, record): (&Run, Record)| Row {
        instance: run.problem.name.clone(),
        customers: run.problem.customers,
        class: run.class.clone(),
        point: run.point.to_vec(),
        config: to_json(&run.config),
        record: Record { instance_hash: run.problem.hash.clone(), ..record },
    };
    let rows = plan.runs.iter().zip(records).map(row).collect();
    Ok(Report { name: plan.name.clone(), axes: plan.axes.clone(), rows })
}
