//! `vrplab solve`: one run without a file.

use std::io::{self, Write};
use std::path::PathBuf;

use super::options::{RunOptions, plan_of};
use super::output::{extension_of, is_binary_format, print, print_json, save, say, spare_inputs};
use super::{Exit, Failure, run};
use crate::experiment::{Config, Experiment, Pool};
use crate::formats::write_solution;
use crate::report::{Row, cost_figure, figure};

/// More ids than this do not fit a line.
const NAMED_DONORS: usize = 4;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A VRPLIB file, a Solomon file or a customer table
    instance: PathBuf,
    /// Write the best solution to this file
    #[arg(short, long, value_name = "FILE.sol")]
    output: Option<PathBuf>,
    /// Start afresh; an earlier result stays in the store
    #[arg(long)]
    rerun: bool,
    #[command(flatten)]
    options: RunOptions,
}

pub(super) fn main(arguments: &Arguments, verbosity: u8) -> Result<Exit, Failure> {
    let plan = plan_of(&Experiment::of_instance(&arguments.instance, &arguments.options.set.settings)?)?;
    spare_inputs(
        arguments.output.as_deref(),
        plan.runs[0].problem.files().chain([&arguments.options.store.path]),
    )?;
    let extension = arguments.output.as_deref().map(extension_of).unwrap_or_default();
    if is_binary_format(&extension) {
        return Err(Failure::bad_input(format!(
            "--output writes a solution file, and cannot write .{extension}; name a FILE.sol"
        )));
    } else if ["csv", "json", "html"].contains(&&*extension) {
        say(format_args!("warning: --output writes a solution file, although its name ends in .{extension}"));
    }
    let store = arguments.options.store.create()?;
    let (report, exit) = run::carry_out(&plan, &store, arguments.rerun, Pool { jobs: 1, verbosity })?;
    let row = &report.rows[0];
    if arguments.options.json {
        print_json(&row.result(&[]))?;
    } else {
        print(|out| describe(row, &plan.runs[0].config, out))?;
    }
    match (&arguments.output, row.record.summary.as_ref().and_then(|summary| summary.best.as_ref())) {
        (Some(path), Some(best)) => {
            let text = write_solution(&store.instance(&row.record.instance_hash)?, best);
            save(path, |out| out.write_all(text.as_bytes()))?;
        }
        (Some(path), None) => say(format_args!("there is no solution to write to {}", path.display())),
        (None, _) => {}
    }
    Ok(exit)
}

fn describe(row: &Row, config: &Config, out: &mut dyn Write) -> io::Result<()> {
    let record = &row.record;
    let conventions = toml::to_string(&config.problem).map_err(io::Error::other)?;
    writeln!(out, "instance     {}", row.instance)?;
    writeln!(out, "problem      {}", conventions.trim().replace('\n', ", "))?;
    writeln!(out, "status       {}", record.state)?;
    let Some(summary) = &record.summary else { return Ok(()) };
    if let Some(explanation) = &summary.explanation {
        writeln!(out, "cause        {explanation}")?;
    }
    let figures = [
        ("objective", record.objective, cost_figure as fn(_) -> _),
        ("lower bound", summary.lower_bound, cost_figure),
        ("gap (%)", row.gap(), figure),
        ("relaxation", summary.relaxation_bound, cost_figure),
        ("root bound", summary.root_bound, cost_figure),
        ("nodes", Some(summary.nodes as f64), figure),
        ("seconds", Some(summary.seconds), figure),
    ];
    for (name, value, shown) in figures.into_iter().filter(|(_, value, _)| value.is_some()) {
        writeln!(out, "{name:<12} {}", shown(value))?;
    }
    if row.is_warm() {
        let (named, others) = record.drew_on.split_at(record.drew_on.len().min(NAMED_DONORS));
        let others = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        writeln!(out, "warm start   from {}{others}", named.join(", "))?;
    }
    for (number, route) in (1..).zip(row.routes().unwrap_or_default()) {
        let stops: Vec<String> = route.iter().map(usize::to_string).collect();
        writeln!(out, "route {number:<6} {}", stops.join(" "))?;
        let labels: Vec<_> = route.iter().map(|&customer| row.remarks.labels.describe(customer)).collect();
        if labels.iter().any(Option::is_some) {
            let labels: Vec<_> = labels.iter().map(|label| label.as_deref().unwrap_or("-")).collect();
            writeln!(out, "  stops      {}", labels.join(", "))?;
        }
    }
    Ok(())
}
