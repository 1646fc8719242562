//! One line a run: for the terminal, as CSV and as JSON.

use std::io::{self, Write};

use serde_json::Value;

use super::{Report, Row};

const COLUMNS: [&str; 9] = [
    "status",
    "objective",
    "lower_bound",
    "relaxation_bound",
    "root_bound",
    "gap",
    "nodes",
    "seconds",
    "start",
];

/// A cost or a bound to at most three decimals; a dash if there is none.
pub(crate) fn figure(value: Option<f64>) -> String {
    value.map_or("-".into(), |value| format!("{value:.3}").trim_end_matches('0').trim_end_matches('.').into())
}

/// Writes rows of text under a header. The first `left` columns are set left, the others right.
pub(crate) fn aligned(
    out: &mut dyn Write,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    left: usize,
) -> io::Result<()> {
    let mut widths = vec![0; header.len()];
    for row in std::iter::once(&header).chain(&rows) {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.chars().count().max(*width));
    }
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    for row in [header, rule].iter().chain(&rows) {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let cell = cell.replace(char::is_control, " ");
            if column < left { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

fn header(report: &Report) -> Vec<String> {
    ["instance".into()]
        .into_iter()
        .chain(report.axes.iter().cloned())
        .chain(COLUMNS.map(String::from))
        .collect()
}

/// `number` writes a figure that may not exist.
fn cells(row: &Row, number: fn(Option<f64>) -> String) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let summary = row.record.summary.as_ref();
    let figures = [
        row.record.objective,
        row.lower_bound(),
        summary.and_then(|summary| summary.relaxation_bound),
        summary.and_then(|summary| summary.root_bound),
        row.gap(),
        summary.map(|summary| summary.nodes as f64),
        summary.map(|summary| summary.seconds),
    ];
    let start = match (row.is_warm(), row.record.resumed) {
        (true, true) => "warm, resumed",
        (true, false) => "warm",
        (false, true) => "resumed",
        (false, false) if row.record.attempts.is_empty() => "",
        (false, false) => "cold",
    };
    let named = [row.instance.clone()].into_iter().chain(row.point.iter().map(text));
    named.chain([row.record.state.to_string()]).chain(figures.map(number)).chain([start.into()]).collect()
}

pub(crate) fn write_table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let rows = report.rows.iter().map(|row| cells(row, figure)).collect();
    aligned(out, header(report), rows, report.axes.len() + 2)
}

pub(crate) fn write_csv(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header(report))?;
    for row in &report.rows {
        writer.write_record(cells(row, |value| value.map(|value| value.to_string()).unwrap_or_default()))?;
    }
    writer.flush()
}

/// An array of results, one a line.
pub(crate) fn write_json(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "[")?;
    for (index, row) in report.rows.iter().enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        serde_json::to_writer(&mut *out, &row.result(&report.axes))?;
    }
    writeln!(out, "\n]")
}
