//! A customer table saved from a spreadsheet: a row of headings, then a row for each vertex.
//!
//! The headings say what each column is, and the separator is whichever one reveals them. A column
//! that is not understood is refused, since it may be a constraint.

mod columns;
mod marks;
mod roles;
mod row;
mod units;
mod vehicles;

use columns::{Column, Heading};
use row::Row;
use units::Units;
use vehicles::Vehicles;

use super::HEADER_LINES;
use super::decimal::Decimal;
use super::draft::{Draft, Site, check_window};
use super::error::{Fault, quoted};
use super::text::{Span, check_size, is_comment};

/// The rows of `text` with their line numbers, where its first line has number `first`.
fn records(text: &str, separator: u8, first: usize) -> impl Iterator<Item = (usize, csv::StringRecord)> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
    // Reading text from memory, with rows of any length, cannot fail.
    reader.from_reader(text.as_bytes()).into_records().flatten().map(move |record| {
        // A record's position is that of the blank lines before it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        (first + line - 1 + text.as_bytes()[byte..].iter().take_while(|&&b| b == b'\n').count(), record)
    })
}

/// `None` if no row of headings shows that this is a table.
pub(super) fn parse(text: &str) -> Option<Result<Draft, Fault>> {
    let mut start = 0;
    for (number, line) in (1..=HEADER_LINES).zip(text.split_inclusive('\n')) {
        let has_axes = |&separator: &u8| {
            records(line, separator, number).any(|(_, cells)| {
                let has = |axis| cells.iter().filter_map(Heading::of).any(|heading| heading.column == axis);
                has(Column::X) && has(Column::Y)
            })
        };
        if let Some(separator) = b",;\t|".iter().copied().find(has_axes) {
            let (title, body) = text.split_at(start);
            return Some(read(title, records(body, separator, number), separator));
        }
        start += line.len();
    }
    None
}

fn read(
    title: &str,
    records: impl Iterator<Item = (usize, csv::StringRecord)>,
    separator: u8,
) -> Result<Draft, Fault> {
    let mut records = records.peekable();
    let (line, cells) = records.next().unwrap_or_default();
    let mut headings = columns::read(line, &cells)?;
    if let Some((_, cells)) = records.next_if(|(_, cells)| columns::are_units(&headings, cells)) {
        columns::add_units(&mut headings, &cells);
    }
    let mut rows = Vec::new();
    for (line, cells) in records {
        let is_remark =
            cells.iter().skip(1).all(str::is_empty) && cells.iter().all(|c| c.is_empty() || is_comment(c));
        // A label or an id may start with # as well, so a full row is never a comment.
        if !(is_remark || (is_comment(&cells[0]) && cells.len() < headings.len())) {
            rows.push(Row::new(line, &cells, &headings)?);
            check_size(rows.len(), line)?;
        }
    }
    let mut warnings = Vec::new();
    marks::normalise(&mut rows, separator, &mut warnings)?;
    row::drop_total(&mut rows)?;
    roles::arrange(&mut rows, &mut warnings)?;

    let units = Units::of(&headings);
    let has_windows = rows.iter().any(|row| row.cell(Column::Opens).or(row.cell(Column::Closes)).is_some());
    let sites = rows.iter().map(|row| site(row, &units, has_windows)).collect::<Result<Vec<_>, _>>()?;
    let vehicles = Vehicles::read(title, separator, &rows, &units, &mut warnings)?;
    let route_limit = vehicles.route_limit(&sites, &mut warnings)?;
    if has_windows || route_limit.is_some() {
        warnings.extend(units.warnings());
    }
    Ok(Draft {
        capacity: vehicles.capacity(),
        fleet: vehicles.fleet()?,
        route_limit,
        warnings,
        ..Draft::planar(sites)
    })
}

fn site(row: &Row, units: &Units, has_windows: bool) -> Result<Site, Fault> {
    let times = [Column::Opens, Column::Closes, Column::Service].map(|column| row.cell(column));
    if let Some(clock) = times.into_iter().flatten().find(|cell| cell.text.contains(':')) {
        let cause =
            "clock times are not supported; give each time as a number, such as the minutes since midnight";
        return Err(clock.fault(format!("{}: {cause}", quoted(clock.text))));
    }
    let figure = |column, read: fn(Span<'_>) -> Result<Decimal, Fault>| {
        row.cell(column).map(|cell| Ok(units.convert(column, read(cell)?))).transpose()
    };
    let axis = |axis| {
        let converted = figure(axis, |cell| cell.coordinate())?;
        let text = &converted.ok_or_else(|| Fault::at(row.line, "a coordinate is empty"))?.to_string();
        Span { line: row.line, text }.coordinate()
    };
    let opens = figure(Column::Opens, |cell| cell.unbounded("the start of a window"))?;
    let closes = figure(Column::Closes, |cell| cell.unbounded("the end of a window"))?;
    let window = [opens.unwrap_or_default(), closes.unwrap_or(Decimal::INFINITE)];
    let text = |column| row.cell(column).map(|cell| cell.text.to_owned());
    Ok(Site {
        point: Some([axis(Column::X)?, axis(Column::Y)?]),
        demand: figure(Column::Demand, |cell| cell.non_negative("a demand"))?.unwrap_or_default(),
        service: figure(Column::Service, |cell| cell.non_negative("a service time"))?.unwrap_or_default(),
        window: has_windows.then(|| check_window(window, row.line)).transpose()?,
        number: row.number(),
        id: text(Column::Id),
        name: text(Column::Name).or_else(|| text(Column::Place)),
    })
}
