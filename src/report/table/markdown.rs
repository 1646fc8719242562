//! A table in GitHub's Markdown.

use std::io::{self, Write};

use super::{Entry, Table, printable};

/// Escapes whatever could start emphasis, code, a link, HTML, mathematics or another cell.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped
}

fn write_row(cells: impl Iterator<Item = String>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "| {} |", cells.collect::<Vec<_>>().join(" | "))
}

pub(crate) fn write_markdown(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let styled = |text: &str, style: &str| match escaped(text.trim()) {
        text if text.is_empty() => text,
        text => format!("{style}{text}{style}"),
    };
    writeln!(out, "{}\n", styled(&table.caption, "**"))?;
    // Markdown has one row of headings, so each carries the one that spans it.
    let above = table.spans.iter().flat_map(|(span, count)| std::iter::repeat_n(span.as_str(), *count));
    let headings = table.headings.iter().zip(above.chain(std::iter::repeat("")));
    write_row(headings.map(|(heading, span)| styled(&format!("{span} {heading}"), "")), out)?;
    write_row(
        (0..table.headings.len()).map(|column| if column < table.labels { "---" } else { "---:" }.into()),
        out,
    )?;
    for (entries, style) in [(&table.body, ""), (&table.totals, "**")] {
        for (cells, is_published) in entries.iter().flat_map(Entry::rows) {
            write_row(cells.iter().map(|cell| styled(cell, if is_published { "*" } else { style })), out)?;
        }
    }
    // A note that starts with its mark is no list.
    let guard = |note: &str| if note.starts_with('+') { "\\" } else { "" };
    table.notes.iter().try_for_each(|note| writeln!(out, "\n{}{}", guard(note), escaped(note)))
}
