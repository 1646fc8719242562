//! The parts of the runs that are shared among cluster tasks, for `status`.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::listing::write_array;
use super::table::{NO_FIGURE, printable};
use super::{Report, aligned, cost_figure};
use crate::store::{Part, PartList, PartName, State};

/// Those of one run.
#[derive(Serialize)]
pub(crate) struct Parts {
    closed: usize,
    open: Vec<OpenPart>,
}

#[derive(Serialize)]
struct OpenPart {
    part: u64,
    status: State,
    /// It holds only for this part's nodes.
    subtree_bound: Option<f64>,
    nodes: u64,
    /// Of its last attempt.
    host: Option<String>,
}

impl Parts {
    pub fn new(list: &PartList, is_taken: impl Fn(&PartName) -> bool) -> Self {
        let line = |Part { label, record, .. }: &Part| OpenPart {
            part: label.name.number,
            status: if is_taken(&label.name) { State::Running } else { record.state },
            subtree_bound: record.summary.as_ref().and_then(|summary| summary.lower_bound),
            nodes: record.summary.as_ref().map_or(0, |summary| summary.nodes),
            host: record.attempts.last().map(|attempt| attempt.provenance.host.clone()),
        };
        let mut open: Vec<OpenPart> = list.open().map(line).collect();
        open.sort_by_key(|own| own.part);
        Self { closed: list.parts().len() - open.len(), open }
    }
}

/// A table for each run that has an entry in `parts`, which goes by id.
pub(crate) fn write_parts(
    report: &Report,
    parts: &BTreeMap<String, Parts>,
    out: &mut dyn Write,
) -> io::Result<()> {
    for (id, Parts { closed, open }) in parts {
        let row = report.rows.iter().find(|row| row.record.id == *id);
        let instance = row.map(|row| printable(&row.instance)).unwrap_or_default();
        writeln!(out, "\nparts of {instance} (run {id}): {} open, {closed} closed", open.len())?;
        let cells = |own: &OpenPart| {
            let host = own.host.clone().unwrap_or(NO_FIGURE.into());
            vec![
                own.part.to_string(),
                own.status.to_string(),
                host,
                cost_figure(own.subtree_bound),
                own.nodes.to_string(),
            ]
        };
        let header = ["part", "status", "host", "subtree_bound", "nodes"].map(String::from);
        aligned(out, header.into(), open.iter().map(cells).collect(), 3)?;
    }
    Ok(())
}

/// An array of results, where those with an entry in `parts` have it as one more field.
pub(crate) fn write_json_with_parts(
    report: &Report,
    parts: &BTreeMap<String, Parts>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let results = report.rows.iter().map(|row| {
        let mut result = row.result(&report.axes);
        if let Some(parts) = parts.get(&row.record.id) {
            result["parts"] = json!(parts);
        }
        result
    });
    write_array(results, out)
}
