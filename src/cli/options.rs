//! The options that several commands share, and the steps from them to a report.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Failure;
use super::output::warn;
use crate::experiment::{Experiment, Plan, Run, Slurm, parts, standings};
use crate::report::{self, Report, Row};
use crate::store::{Journal, Listed, Record, Store, to_json};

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
    parts::collect_all(&store)?;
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

/// The options of each command that names runs by their settings and prints them.
#[derive(clap::Args)]
pub(super) struct RunOptions {
    /// Print the results as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub set: SetOption,
    #[command(flatten)]
    pub store: StoreOption,
}

#[derive(clap::Args)]
pub(super) struct CheckOptions {
    /// The steps of a proof that are checked at once
    #[arg(short, long, default_value = "1", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub jobs: u16,
}

/// The runs that a command looks at.
#[derive(clap::Args)]
pub(super) struct Selection {
    /// The experiment's TOML file; without one, every run in the store
    experiment: Option<PathBuf>,
    #[command(flatten)]
    pub options: RunOptions,
}

impl Selection {
    /// The runs, and the store if anything has been stored yet.
    pub fn read(&self) -> Result<(Report, Option<Store>), Failure> {
        let experiment =
            self.experiment.as_ref().map(|path| self.options.set.experiment(path)).transpose()?;
        let plan = experiment.as_ref().map(plan_of).transpose()?;
        let store = self.options.store.open_if_any()?;
        let report = match plan {
            Some(plan) => report_of(&plan, store.as_ref())?,
            None => {
                let rows = store.as_ref().map_or(Ok(Vec::new()), Store::list)?.into_iter().map(row_of);
                Report {
                    name: String::new(),
                    axes: STORE_AXES.map(String::from).into(),
                    rows: rows.collect(),
                }
            }
        };
        Ok((report, store))
    }
}

/// What tells runs apart where there is no sweep to go by.
pub(super) const STORE_AXES: [&str; 2] = ["experiment", "run"];

pub(super) fn row_of(listed: Listed) -> Row {
    let Listed { instance_name, customers, experiment, config, remarks, record } = listed;
    let remarks = Rc::new(remarks.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default());
    let point = vec![experiment.into(), record.id.as_str().into()];
    Row { instance: instance_name, customers, class: None, point, config, remarks, record, outside: None }
}

/// Plans an experiment, and gives the warnings about its files.
pub(super) fn plan_of(experiment: &Experiment) -> Result<Plan, Failure> {
    let plan = Plan::new(experiment)?;
    plan.warnings().for_each(|(path, warning)| warn(path, warning));
    Ok(plan)
}

/// The runs of `plan` with what `store` holds of them.
pub(super) fn report_of(plan: &Plan, store: Option<&Store>) -> Result<Report, Failure> {
    let records: Vec<Record> = match store {
        Some(store) => {
            standings(store, plan.runs.iter().map(Run::named))?.into_iter().map(|own| own.record).collect()
        }
        None => plan.runs.iter().map(|run| Record::pending(&run.key)).collect(),
    };
    let row = |(run, record): (&Run, Record)| Row {
        instance: run.problem.name.clone(),
        customers: run.problem.customers,
        class: run.class.clone(),
        point: run.point.to_vec(),
        config: to_json(&run.config),
        remarks: Rc::clone(&run.problem.remarks),
        record: Record { instance_hash: run.problem.hash.clone(), ..record },
        outside: None,
    };
    let rows = plan.runs.iter().zip(records).map(row).collect();
    Ok(Report { name: plan.name.clone(), axes: plan.axes.clone(), rows })
}
