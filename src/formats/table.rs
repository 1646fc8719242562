//! A customer table saved from a spreadsheet: a row of headings, then a row for each vertex.
//!
//! The headings say what each column is, and the separator is whichever one reveals them. A column
//! that is not understood is refused, since it may be a constraint.

use std::collections::BTreeMap;

use super::HEADER_LINES;
use super::decimal::Decimal;
use super::draft::{Draft, Site, check_depot, window};
use super::error::{Fault, quoted};
use super::text::{Span, check_size, is_comment};

/// What a spreadsheet calls its row of sums.
const TOTALS: [&str; 6] = ["total", "totals", "grand total", "sum", "summe", "gesamt"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Id,
    X,
    Y,
    Demand,
    Opens,
    Closes,
    Service,
    /// Words for people. The word "depot" in one marks the depot.
    Label,
}

/// The headings of each column, in small letters without spaces or punctuation.
const HEADINGS: [(Column, &str); 8] = [
    (Column::Id, "id no nr number index node nodeid customer customerid customerno custno"),
    (Column::X, "x xcoord xcoordinate coordx"),
    (Column::Y, "y ycoord ycoordinate coordy"),
    (Column::Demand, "demand quantity load"),
    (
        Column::Opens,
        "ready readytime earliest open opens start twstart twearly twopen windowstart timewindowstart",
    ),
    (
        Column::Closes,
        "due duedate duetime latest close closes end twend twlate twclose windowend timewindowend",
    ),
    (Column::Service, "service servicetime serviceduration"),
    (
        Column::Label,
        "name customername label type address city comment comments note notes remark remarks description",
    ),
];

/// The column that a heading names, whatever unit follows it in brackets.
fn column_of(heading: &str) -> Option<Column> {
    let name = heading.split(['(', '[']).next().unwrap_or_default();
    let key: String = name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    let named = HEADINGS.iter().find(|(_, names)| names.split(' ').any(|name| name == key));
    named.map(|&(column, _)| column).or((heading == "#").then_some(Column::Id))
}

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

pub(super) fn parse(text: &str) -> Result<Draft, Fault> {
    let mut rest = text;
    for (number, line) in (1..=HEADER_LINES).zip(text.split_inclusive('\n')) {
        let has_axes = |&separator: &u8| {
            records(line, separator, number).any(|(_, cells)| {
                [Column::X, Column::Y]
                    .iter()
                    .all(|&axis| cells.iter().any(|cell| column_of(cell) == Some(axis)))
            })
        };
        if let Some(separator) = b",;\t|".iter().copied().find(has_axes) {
            return read(records(rest, separator, number), separator);
        }
        rest = &rest[line.len()..];
    }
    Err(Fault::whole(
        "this is not an instance: it has no VRPLIB sections, no Solomon header, and no row of headings \
         with the columns x, y and demand",
    ))
}

fn read(
    mut records: impl Iterator<Item = (usize, csv::StringRecord)>,
    separator: u8,
) -> Result<Draft, Fault> {
    let (line, headings) = records.next().unwrap_or_default();
    let columns = columns(line, &headings)?;
    let mut rows = Vec::new();
    for (line, cells) in records {
        let is_remark =
            cells.iter().skip(1).all(str::is_empty) && cells.iter().all(|c| c.is_empty() || is_comment(c));
        // A label or an id may start with # as well, so a full row is never a comment.
        if !(is_remark || (is_comment(&cells[0]) && cells.len() < columns.len())) {
            rows.push(Row::new(line, &cells, &columns)?);
            check_size(rows.len(), line)?;
        }
    }
    normalise_numbers(&mut rows, separator)?;
    drop_total(&mut rows)?;
    order(&mut rows)?;
    let mut sites = rows.iter().map(Row::site).collect::<Result<Vec<_>, _>>()?;
    if let Some(depot) = sites.first() {
        check_depot(
            depot,
            rows[0].line,
            "the first row, unless another is named \"depot\" or has a lower id",
        )?;
    }
    if let Some(row) = rows.iter().skip(1).find(|row| row.cell(Column::Demand).is_none()) {
        return Err(Fault::at(row.line, "the demand is empty"));
    }
    fill_windows(&mut sites, &rows)?;
    Ok(Draft::planar(sites))
}

/// What each column holds; `None` under an empty heading.
fn columns(line: usize, headings: &csv::StringRecord) -> Result<Vec<Option<Column>>, Fault> {
    let mut columns = Vec::new();
    for (index, heading) in headings.iter().enumerate() {
        // pandas and R write their row numbers first, with no heading.
        let column = if heading.is_empty() && index == 0 { Some(Column::Label) } else { column_of(heading) };
        if column.is_none() && !heading.is_empty() {
            return Err(Fault::at(
                line,
                format!(
                    "the column {} is not known, and may be a constraint; the known ones are id, name, x, y, demand, \
                 ready, due, service and note",
                    quoted(heading)
                ),
            ));
        } else if column.is_some_and(|column| column != Column::Label) && columns.contains(&column) {
            return Err(Fault::at(line, format!("the column {} repeats an earlier one", quoted(heading))));
        }
        columns.push(column);
    }
    let has = |column| columns.contains(&Some(column));
    if !has(Column::Demand) {
        return Err(Fault::at(line, "there is no demand column"));
    } else if has(Column::Opens) != has(Column::Closes) {
        return Err(Fault::at(line, "time windows need both a ready and a due column"));
    }
    Ok(columns)
}

struct Row {
    line: usize,
    /// The cells that are not empty, except the labels.
    cells: BTreeMap<Column, String>,
    named_depot: bool,
    named_total: bool,
}

impl Row {
    fn new(line: usize, record: &csv::StringRecord, columns: &[Option<Column>]) -> Result<Self, Fault> {
        let needed =
            columns.iter().rposition(|column| column.is_some_and(|c| c != Column::Label)).unwrap_or(0) + 1;
        if record.len() < needed {
            return Err(Fault::at(line, format!("the row has only {} of its {needed} cells", record.len())));
        }
        let mut row = Self { line, cells: BTreeMap::new(), named_depot: false, named_total: false };
        for (index, cell) in record.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let column = columns.get(index).copied().flatten();
            let column =
                column.ok_or_else(|| Fault::at(line, format!("{} stands under no heading", quoted(cell))))?;
            if matches!(column, Column::Id | Column::Label) {
                let name = cell.trim_end_matches(':').to_lowercase();
                row.named_depot |= name == "depot";
                row.named_total |= TOTALS.contains(&name.as_str());
            }
            if column != Column::Label {
                row.cells.insert(column, cell.to_owned());
            } else if cell
                .lines()
                .skip(1)
                .any(|inner| inner.matches([',', ';', '\t', '|']).count() + 1 >= needed)
            {
                return Err(Fault::at(line, "a quotation mark opens here and swallows the rows below"));
            }
        }
        Ok(row)
    }

    fn cell(&self, column: Column) -> Option<Span<'_>> {
        self.cells.get(&column).map(|text| Span { line: self.line, text })
    }

    fn site(&self) -> Result<Site, Fault> {
        let axis =
            |axis| self.cell(axis).ok_or_else(|| Fault::at(self.line, "a coordinate is empty"))?.coordinate();
        let or_zero =
            |column, what| self.cell(column).map_or(Ok(Decimal::ZERO), |cell| cell.non_negative(what));
        let opens = self.cell(Column::Opens).unwrap_or(Span { line: self.line, text: "0" });
        Ok(Site {
            point: Some([axis(Column::X)?, axis(Column::Y)?]),
            demand: or_zero(Column::Demand, "a demand")?,
            service: or_zero(Column::Service, "a service time")?,
            window: self.cell(Column::Closes).map(|closes| window(opens, closes)).transpose()?,
        })
    }
}

/// Turns decimal commas into points, and refuses a table in which a mark may group thousands.
///
/// "1,250" is a fraction where the separator is a semicolon and no figure has a point; "1.250" is
/// one where it is not. Otherwise some figure that cannot be a group, such as "2,5", must prove it.
fn normalise_numbers(rows: &mut [Row], separator: u8) -> Result<(), Fault> {
    let figures = |mark: char| {
        let cells = rows
            .iter()
            .flat_map(|row| row.cells.keys().filter(|&&c| c != Column::Id).flat_map(|&c| row.cell(c)));
        cells.filter(move |cell| cell.text.contains(mark))
    };
    if let (Some(comma), Some(point)) = (figures(',').next(), figures('.').next()) {
        return Err(comma.fault(format!(
            "{} has a comma, and {} on line {} has a point; use one decimal mark and no thousands separator",
            quoted(comma.text),
            quoted(point.text),
            point.line
        )));
    }
    let unusual = if separator == b';' { '.' } else { ',' };
    let may_be_grouped = |cell: Span<'_>| {
        let (head, tail) = cell.text.trim_start_matches('-').split_once(unusual).unwrap_or_default();
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3
    };
    if let Some(cell) = figures(unusual).next().filter(|_| figures(unusual).all(may_be_grouped)) {
        let cause =
            "may be a fraction or have a thousands separator; save the table without those, or add a decimal";
        return Err(cell.fault(format!("{} {cause}", quoted(cell.text))));
    }
    for (_, cell) in
        rows.iter_mut().flat_map(|row| &mut row.cells).filter(|(column, _)| **column != Column::Id)
    {
        if cell.matches(',').count() == 1 {
            *cell = cell.replace(',', ".");
        }
    }
    Ok(())
}

/// Drops a last row that sums the demands above it, and refuses one that only says it does.
fn drop_total(rows: &mut Vec<Row>) -> Result<(), Fault> {
    let Some((last, others)) = rows.split_last() else { return Ok(()) };
    let demand = |row: &Row| Some(row.cell(Column::Demand)?.number("").ok()?.units(Decimal::PLACES));
    let is_sum = demand(last) == Some(others.iter().filter_map(demand).sum());
    let is_nowhere = last.cell(Column::X).or(last.cell(Column::Y)).is_none();
    if is_sum && (last.named_total || is_nowhere) {
        rows.pop();
    } else if last.named_total {
        return Err(Fault::at(last.line, "this row is called a total, but is not one; remove or rename it"));
    }
    Ok(())
}

/// Puts the depot first. Rows numbered consecutively from 0 or 1 go in that order, as in the other
/// formats; any other ids are mere names.
fn order(rows: &mut [Row]) -> Result<(), Fault> {
    let mut lines = BTreeMap::new();
    for id in rows.iter().filter_map(|row| row.cell(Column::Id)) {
        if let Some(first) = lines.insert(id.text, id.line) {
            return Err(id.fault(format!("the id {} is given again, after line {first}", quoted(id.text))));
        }
    }
    let number = |row: &Row| row.cell(Column::Id).and_then(|id| id.whole("").ok());
    let mut numbers: Vec<_> = rows.iter().map(number).collect();
    numbers.sort_unstable();
    if (0..=1).any(|first| numbers.iter().copied().eq((first..first + rows.len()).map(Some))) {
        rows.sort_by_key(number);
    }
    rows.sort_by_key(|row| !row.named_depot);
    match rows.get(1).filter(|row| row.named_depot) {
        Some(second) => {
            Err(Fault::at(second.line, "this is a second depot: several depots are not supported"))
        }
        None => Ok(()),
    }
}

/// Gives a customer with no due time the depot's, which binds it anyway.
fn fill_windows(sites: &mut [Site], rows: &[Row]) -> Result<(), Fault> {
    if rows.iter().all(|row| row.cell(Column::Opens).or(row.cell(Column::Closes)).is_none()) {
        return Ok(());
    }
    let Some([_, horizon]) = sites[0].window else {
        return Err(Fault::at(rows[0].line, "the depot needs a due time, by which the vehicles are back"));
    };
    for (site, row) in sites.iter_mut().zip(rows).filter(|(site, _)| site.window.is_none()) {
        let opens =
            row.cell(Column::Opens).map_or(Ok(Decimal::ZERO), |cell| cell.non_negative("a ready time"))?;
        site.window = Some([opens, horizon.max(opens)]);
    }
    Ok(())
}
