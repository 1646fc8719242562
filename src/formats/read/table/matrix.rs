//! A file of distances or travel times beside a table: a square of figures, from its rows to its columns.
//!
//! Labels may stand above it, beside it, or both. The corner between them may name the unit.

use std::collections::BTreeMap;
use std::path::Path;

use csv::StringRecord;

use super::columns::Column;
use super::marks::Marks;
use super::records;
use super::row::Row;
use crate::formats::draft::forbidden::{Entries, Measure};
use crate::formats::draft::listed::Listed;
use crate::formats::text::error::{Fault, FormatError, quoted};
use crate::formats::text::lines::{MAX_DEPOTS, Span, check_size, is_comment, lines};
use crate::formats::text::units::{Quantity, Unit};
use crate::formats::text::workbook::read_text_or_sheet;

/// The separators, each before those that may also stand inside a cell.
const SEPARATORS: [u8; 5] = *b"\t;|, ";

pub(in crate::formats::read) struct MatrixFile {
    /// Its path, for messages.
    name: String,
    /// The row of each label; empty if there are none.
    places: BTreeMap<String, usize>,
    /// Its columns are in the order of the rows.
    entries: Listed,
    pub unit: Option<Unit>,
    warnings: Vec<String>,
}

impl MatrixFile {
    pub fn read(path: &Path, measure: Measure) -> Result<Self, FormatError> {
        let mut warnings = Vec::new();
        let text = read_text_or_sheet(path, &mut warnings)?.text;
        let matrix = Grid::of(&text)
            .and_then(|grid| Self::of_grid(path.display().to_string(), &grid, measure, warnings));
        matrix.map_err(|fault| fault.in_file(path))
    }

    /// The same for cells in memory, which `name` stands for in messages.
    #[cfg(feature = "python")]
    pub fn of_rows(
        name: &str,
        rows: impl Iterator<Item = StringRecord>,
        measure: Measure,
    ) -> Result<Self, FormatError> {
        let trimmed = rows.map(|mut cells| {
            cells.trim();
            cells
        });
        let matrix = Grid::of_records((1..).zip(trimmed), b',')
            .and_then(|grid| Self::of_grid(name.into(), &grid, measure, Vec::new()));
        matrix.map_err(|fault| fault.in_file(Path::new(name)))
    }

    fn of_grid(
        name: String,
        grid: &Grid,
        measure: Measure,
        mut warnings: Vec<String>,
    ) -> Result<Self, Fault> {
        let (places, heads) = grid.places()?;
        let size = heads.len();
        let cells = (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
        // No route uses the diagonal, which may hold anything.
        let cells = cells.filter(|&(row, column)| row != heads[column]);
        let marks = Marks::of(cells.clone().map(|cell| grid.figure(cell)), grid.separator, &mut warnings)?;
        let (mut matrix, mut entries) = (Listed::zeros(size), Entries::new(measure));
        for (row, column) in cells {
            let cell = grid.figure((row, column));
            if cell.text.is_empty() {
                let place = column + usize::from(grid.has_side) + 1;
                return Err(cell
                    .fault(format!("cell {place} is empty; give every arc a figure, or inf to forbid it")));
            }
            matrix.set((row, heads[column]), entries.length(Span { text: &marks.plain(cell.text), ..cell })?);
        }
        warnings.extend(entries.settle(&mut matrix)?);
        let quantity = if measure == Measure::Distance { Quantity::Length } else { Quantity::Time };
        let last_word = grid.corner.split(|c: char| !c.is_alphabetic()).rfind(|word| !word.is_empty());
        Ok(Self {
            name,
            places,
            entries: matrix,
            unit: last_word.and_then(|word| quantity.unit(word)),
            warnings,
        })
    }

    /// The entries among the `rows` of a table.
    pub(super) fn among(&self, rows: &[Row], warnings: &mut Vec<String>) -> Result<Listed, Fault> {
        warnings.extend(self.warnings.iter().map(|warning| format!("{}: {warning}", self.name)));
        let places = match self.places_by_label(rows)? {
            Some(places) => places,
            None => self.places_in_order(rows, warnings)?,
        };
        Ok(self.entries.among(&places))
    }

    /// By the column in which most labels are found; `None` if there is none in any.
    fn places_by_label(&self, rows: &[Row]) -> Result<Option<Vec<usize>>, Fault> {
        let place = |row: &Row, column| self.places.get(row.cell(column)?.text).copied();
        let found = |&column: &Column| rows.iter().filter_map(|row| place(row, column)).count();
        // The last wins a tie.
        let best = [Column::Place, Column::Name, Column::Id].into_iter().max_by_key(found);
        let Some(column) = best.filter(|column| found(column) > 0) else { return Ok(None) };
        let missing = |row: &Row| {
            let label = row.cell(column).map_or("this row".into(), |cell| quoted(cell.text));
            Fault::at(
                row.line,
                format!("{label} is not among the labels of {}, as other rows are", self.name),
            )
        };
        rows.iter()
            .map(|row| place(row, column).ok_or_else(|| missing(row)))
            .collect::<Result<_, _>>()
            .map(Some)
    }

    /// By the order of the table's lines.
    fn places_in_order(&self, rows: &[Row], warnings: &mut Vec<String>) -> Result<Vec<usize>, Fault> {
        let (name, size) = (&self.name, self.entries.size());
        if size != rows.len() {
            return Err(Fault::whole(format!(
                "the table has {} rows with its depot, but {name} has {size} places, and none of the table's ids or names",
                rows.len()
            )));
        }
        let places: Vec<_> =
            rows.iter().map(|row| rows.iter().filter(|other| other.line < row.line).count()).collect();
        if !self.places.is_empty() || !places.is_sorted() {
            warnings.push(format!(
                "{name} has none of the table's ids or names, so its rows are taken to be in the order of the table's lines"
            ));
        }
        Ok(places)
    }
}

/// The cells of a matrix file.
struct Grid {
    separator: u8,
    corner: String,
    /// The labels above the figures, if any, with their line.
    top: Option<(usize, StringRecord)>,
    /// Whether each row begins with a label.
    has_side: bool,
    rows: Vec<(usize, StringRecord)>,
}

impl Grid {
    fn of(text: &str) -> Result<Self, Fault> {
        let last = lines(text, 1).last().ok_or_else(|| Fault::whole("the file is empty"))?;
        let splits = |&separator: &u8| records(last.text, separator, 1).any(|(_, cells)| cells.len() > 1);
        let separator = SEPARATORS.into_iter().find(splits).unwrap_or(b',');
        Self::of_records(records(text, separator, 1), separator)
    }

    /// Each record comes with its line.
    fn of_records(
        records: impl Iterator<Item = (usize, StringRecord)>,
        separator: u8,
    ) -> Result<Self, Fault> {
        let mut rows = Vec::new();
        for (line, mut cells) in records {
            let filled = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
            let Some((end, _)) = filled.last() else { continue };
            cells.truncate(end + 1);
            if separator == b' ' {
                cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
            }
            // A label may start with # as well, so a row that ends in a figure is never a comment.
            let ends_in_figure =
                cells.len() > 1 && Span { line, text: &cells[cells.len() - 1] }.starts_with_figure();
            if !is_comment(&cells[0]) || (ends_in_figure && separator != b' ') {
                check_size(rows.len().saturating_sub(MAX_DEPOTS), line)?;
                rows.push((line, cells));
            }
        }
        let (height, width) = (rows.len(), rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0));
        let (line, first) = rows.first().ok_or_else(|| Fault::whole("the file is empty"))?;
        let lacks_corner = first.len() + 1 == width;
        let (has_top, has_side) = if height == width {
            let has_labels = lacks_corner || !Span { line: *line, text: &first[0] }.starts_with_figure();
            (has_labels, has_labels)
        } else if height.abs_diff(width) == 1 {
            (height > width, width > height)
        } else {
            return Err(Fault::whole(format!(
                "a matrix must be square, but this has {height} rows of up to {width} cells"
            )));
        };
        let (mut top, mut corner) = (has_top.then(|| rows.remove(0)), String::new());
        if let Some((_, labels)) = top.as_mut().filter(|_| has_side && !lacks_corner) {
            corner = labels[0].to_owned();
            *labels = labels.iter().skip(1).collect();
        }
        Ok(Self { separator, corner, top, has_side, rows })
    }

    fn figure(&self, (row, column): (usize, usize)) -> Span<'_> {
        let (line, cells) = &self.rows[row];
        Span { line: *line, text: cells.get(column + usize::from(self.has_side)).unwrap_or_default() }
    }

    /// The row of each label, and the row that each column stands for.
    fn places(&self) -> Result<(BTreeMap<String, usize>, Vec<usize>), Fault> {
        let size = self.rows.len();
        let label_above = |column| {
            let (line, labels) = self.top.as_ref()?;
            Some(Span { line: *line, text: labels.get(column).unwrap_or_default() })
        };
        let top: Vec<_> = (0..size).filter_map(label_above).collect();
        let side = self.rows.iter().filter(|_| self.has_side);
        let side: Vec<_> = side.map(|(line, cells)| Span { line: *line, text: &cells[0] }).collect();
        let (columns, rows) = (indices_of(&top)?, indices_of(&side)?);
        if !top.iter().any(|label| rows.contains_key(label.text)) {
            return Ok((if self.has_side { rows } else { columns }, (0..size).collect()));
        }
        let row_of = |label: &Span<'_>| {
            let unmatched =
                || label.fault(format!("the column {} has no row of that name", quoted(label.text)));
            rows.get(label.text).copied().ok_or_else(unmatched)
        };
        let heads = top.iter().map(row_of).collect::<Result<_, _>>()?;
        Ok((rows, heads))
    }
}

fn indices_of(labels: &[Span<'_>]) -> Result<BTreeMap<String, usize>, Fault> {
    let mut indices = BTreeMap::new();
    for (index, label) in labels.iter().enumerate() {
        if indices.insert(label.text.to_owned(), index).is_some() {
            return Err(label
                .fault(format!("the label {} is given again; is the matrix square?", quoted(label.text))));
        }
    }
    Ok(indices)
}
