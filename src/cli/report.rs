//! `vrplab report`: the results of an experiment, for people and for programs.

use std::io::Write;
use std::path::PathBuf;

use super::options::{SetOption, StoreOption, report_of};
use super::output::{print, save};
use super::{Exit, Failure};
use crate::experiment::Plan;
use crate::report;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The experiment's TOML file
    experiment: PathBuf,
    /// The format
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Write to this file instead of stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    set: SetOption,
    #[command(flatten)]
    store: StoreOption,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
}

pub(super) fn main(arguments: &Arguments) -> Result<Exit, Failure> {
    let experiment = arguments.set.experiment(&arguments.experiment)?;
    let store = arguments.store.open_if_any()?;
    let report = report_of(&Plan::new(&experiment)?, store.as_ref())?;
    let write = |out: &mut dyn Write| match if arguments.json { Format::Json } else { arguments.format } {
        Format::Table => report::write_table(&report, out),
        Format::Csv => report::write_csv(&report, out),
        Format::Json => report::write_json(&report, out),
    };
    match &arguments.output {
        Some(path) => save(path, write)?,
        None => print(write)?,
    }
    Ok(Exit::SUCCESS)
}
