//! A sheet of an `.xlsx` workbook, turned into the CSV that a spreadsheet would save of it.
//!
//! Each row becomes one line, so a line in a message is the row of that number. A cell gives its value
//! and not its look: a number has all its digits, and a time is written as on a clock.

use std::io::Cursor;
use std::path::Path;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use csv::StringRecord;

use super::error::{Fault, FormatError, quoted};
use super::lines::{Decoded, MAX_FILE_BYTES, decode, read_bytes};

/// How a ZIP archive begins, and so a workbook.
const SIGNATURE: &[u8] = b"PK\x03\x04";
/// The most that a workbook may unpack to: room for a full matrix on the most customers.
const MAX_UNPACKED_BYTES: u128 = 512 << 20;
/// The rows and the columns that may be filled: room for the most customers, and titles above them.
const MAX_EXTENT: usize = 5000;
/// A moment within this many days of a spreadsheet's first is a time without a date.
const DATELESS_DAYS: f64 = 2.0;
const SECONDS_A_DAY: f64 = 86_400.0;
/// A time is saved in days, which misses a whole second by less than this, even with as few as nine decimals.
const SAVING_ERROR: f64 = 1e-4;

/// The text of a file, or of its first sheet if it is a workbook.
pub(in crate::formats) fn read_text_or_sheet(
    path: &Path,
    warnings: &mut Vec<String>,
) -> Result<Decoded, FormatError> {
    let decoded =
        read_bytes(path).map_err(Fault::whole).and_then(|bytes| match bytes.starts_with(SIGNATURE) {
            true => first_sheet(&bytes, warnings).map(|text| Decoded { text, is_legacy: false }),
            false => decode(bytes).map_err(Fault::whole),
        });
    decoded.map_err(|fault| fault.in_file(path))
}

fn unreadable(cause: impl std::fmt::Display) -> Fault {
    Fault::whole(format!(
        "this is an archive, but no .xlsx workbook that can be read ({}); save the sheet as CSV, or unpack it",
        quoted(&cause.to_string())
    ))
}

/// The first sheet that is visible and not empty.
fn first_sheet(bytes: &[u8], warnings: &mut Vec<String>) -> Result<String, Fault> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED_BYTES) {
        return Err(Fault::whole(format!(
            "the workbook unpacks to more than the limit of {} MiB",
            MAX_UNPACKED_BYTES >> 20
        )));
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    for (index, sheet) in sheets.iter().enumerate() {
        let rows = rows_of(&mut book, &sheet.name)?;
        if rows.is_empty() {
            continue;
        } else if index + 1 < sheets.len() {
            warnings
                .push(format!("the workbook has several sheets, and only {} is read", quoted(&sheet.name)));
        }
        return Ok(as_csv(&rows));
    }
    Err(Fault::whole("the workbook is empty"))
}

/// The rows up to the last that is filled, each up to its last cell that is.
fn rows_of(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Result<Vec<StringRecord>, Fault> {
    let mut cells = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut rows, mut bytes) = (Vec::new(), 0);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
        let refuse = |cause: &str| Err(Fault::at(row + 1, format!("cell {} {cause}", column + 1)));
        if cell.value == DataRef::Empty && cell.formula.is_some() {
            return refuse(
                "has a formula but no value; open the workbook in a spreadsheet, and save it again",
            );
        }
        let text = text_of(&cell.value).replace(char::is_control, " ");
        bytes += text.len() as u64;
        if text.trim().is_empty() {
            continue;
        } else if row.max(column) >= MAX_EXTENT || bytes > MAX_FILE_BYTES {
            return refuse(&format!(
                "is past the limit of {MAX_EXTENT} rows and columns, or of {} MiB",
                MAX_FILE_BYTES >> 20
            ));
        }
        rows.resize_with(rows.len().max(row + 1), StringRecord::new);
        let Some(gap) = column.checked_sub(rows[row].len()) else {
            return refuse("is out of order in the workbook");
        };
        rows[row].extend(std::iter::repeat_n("", gap).chain([text.as_str()]));
    }
    Ok(rows)
}

fn text_of(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::DateTime(moment) => clock_of(moment),
        DataRef::Error(error) => error.to_string(),
    }
}

/// A date stays in the text, so that it is not taken for a time of day.
fn clock_of(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    let is_time = days >= 0.0 && (moment.is_duration() || days < DATELESS_DAYS);
    let exact = if is_time { days } else { days.fract().abs() } * SECONDS_A_DAY;
    let is_whole = (exact - exact.round()).abs() < SAVING_ERROR;
    let seconds = if is_whole { exact.round() } else { exact } as u64;
    let mut clock = format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if is_time && !is_whole {
        clock += format!("{:.12}", exact.fract()).trim_matches('0');
    }
    if is_time { clock } else { format!("day {} {clock}", days.trunc()) }
}

/// Columns that are empty on the left are left out, and rows are filled up to the widest.
fn as_csv(rows: &[StringRecord]) -> String {
    let first = rows.iter().filter_map(|row| row.iter().position(|cell| !cell.is_empty())).min().unwrap_or(0);
    let width = rows.iter().map(StringRecord::len).max().unwrap_or(0);
    let written = |cell: &str| match cell.contains([',', ';', '|', '"']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.to_owned(),
    };
    let line = |row: &StringRecord| {
        let columns = if row.is_empty() { 0..0 } else { first..width };
        columns.map(|column| written(row.get(column).unwrap_or_default())).collect::<Vec<_>>().join(",")
            + "\n"
    };
    rows.iter().map(line).collect()
}
