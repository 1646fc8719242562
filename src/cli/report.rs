//! `vrplab report`: the results of an experiment, for people and for programs.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::options::{SetOption, StoreOption, plan_of, report_of};
use super::output::{print, save, say, spare_inputs};
use super::{Exit, Failure};
use crate::formats::known_cost;
use crate::report::{self, Options, Plot, Report, Study};
use crate::store::Store;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The experiment's TOML file
    experiment: PathBuf,
    /// The format [default: by the extension of --output, or else table]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Give only this table [default: runs for CSV and JSON, summary for LaTeX, or else both]
    #[arg(long, value_enum, value_name = "TABLE")]
    only: Option<Part>,
    /// Write to this file instead of stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also save each plot as an SVG file in this folder
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
    #[command(flatten)]
    set: SetOption,
    #[command(flatten)]
    store: StoreOption,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
    Html,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    /// Statistics by class and swept key
    Summary,
    /// One line a run
    Runs,
}

impl Arguments {
    fn format(&self) -> Format {
        let extension = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        self.format.unwrap_or(match extension {
            _ if self.json => Format::Json,
            Some("csv") => Format::Csv,
            Some("json") => Format::Json,
            Some("md") => Format::Markdown,
            Some("tex") => Format::Latex,
            Some("html") => Format::Html,
            _ => Format::Table,
        })
    }
}

pub(super) fn main(arguments: &Arguments) -> Result<Exit, Failure> {
    let experiment = arguments.set.experiment(&arguments.experiment)?;
    let (options, plan): (Options, _) = (experiment.table("report")?, plan_of(&experiment)?);
    let instances = plan.runs.iter().map(|run| &run.problem.path);
    let inputs = [&arguments.experiment, &arguments.store.path].into_iter().chain(instances);
    spare_inputs(arguments.output.as_deref(), inputs)?;
    let store = arguments.store.open_if_any()?;
    let report = report_of(&plan, store.as_ref())?;
    let study = study(&arguments.experiment, &report, &options, store.as_ref())?;

    let is_plotted = arguments.format() == Format::Html || arguments.plots.is_some();
    let plots = if is_plotted { report::plots(&study, store.as_ref())? } else { Vec::new() };
    if let Some(folder) = &arguments.plots {
        for Plot { name, svg, .. } in &plots {
            save(&folder.join(format!("{name}.svg")), |out| writeln!(out, "{svg}"))?;
        }
        say(format_args!("{} plots saved in {}", plots.len(), folder.display()));
    }
    let write = |out: &mut dyn Write| write_report(arguments, &report, &study, &plots, out);
    match &arguments.output {
        Some(path) => save(path, write)?,
        None => print(write)?,
    }
    Ok(Exit::SUCCESS)
}

/// Lays the runs out as the `[report]` table of `experiment` asks.
pub(super) fn study<'a>(
    experiment: &Path,
    report: &'a Report,
    options: &'a Options,
    store: Option<&Store>,
) -> Result<Study<'a>, Failure> {
    let known = |hash: &str| {
        let instance = store?.instance(hash).ok()?;
        known_cost(&instance).map(|cost| instance.to_file_units(cost))
    };
    Study::new(report, options, known)
        .map_err(|cause| Failure::bad_input(format!("{}: {cause}", experiment.display())))
}

fn write_report(
    arguments: &Arguments,
    report: &Report,
    study: &Study,
    plots: &[Plot],
    out: &mut dyn Write,
) -> io::Result<()> {
    let tables = |default: &[Part]| -> Vec<_> {
        let table = |part: &Part| match part {
            Part::Summary => report::summary_table(study),
            Part::Runs => report::runs_table(report),
        };
        arguments.only.as_ref().map_or(default, std::slice::from_ref).iter().map(table).collect()
    };
    let (write, parts): (fn(&_, &mut dyn Write) -> _, &[_]) = match (arguments.format(), arguments.only) {
        (Format::Csv, Some(Part::Summary)) => return report::write_summary_csv(study, out),
        (Format::Csv, _) => return report::write_csv(report, out),
        (Format::Json, Some(Part::Summary)) => return report::write_summary_json(study, out),
        (Format::Json, _) => return report::write_json(report, out),
        (Format::Html, _) => {
            return report::write_html(study, &tables(&[Part::Summary, Part::Runs]), plots, out);
        }
        // On a terminal, what comes last is what stays in view.
        (Format::Table, _) => (report::write_terminal, &[Part::Runs, Part::Summary]),
        (Format::Markdown, _) => (report::write_markdown, &[Part::Summary, Part::Runs]),
        (Format::Latex, _) => (report::write_latex, &[Part::Summary]),
    };
    for (index, table) in tables(parts).iter().enumerate() {
        write!(out, "{}", if index == 0 { "" } else { "\n" })?;
        write(table, out)?;
    }
    Ok(())
}
