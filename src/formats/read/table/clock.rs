//! What clock times mean in the columns of a table.

use super::columns::Column;
use super::row::Row;
use super::units::Units;
use crate::formats::text::clock::{is_clock, parse};
use crate::formats::text::decimal::Decimal;
use crate::formats::text::error::{Fault, quoted};
use crate::formats::text::lines::Span;

pub(super) const WINDOW: [Column; 2] = [Column::Opens, Column::Closes];

/// Whether the windows are clock times. A bare number among them might be hours or minutes, and is refused.
pub(super) fn has_clock_windows(rows: &[Row], units: &Units) -> Result<bool, Fault> {
    let cells =
        || rows.iter().flat_map(|row| WINDOW.map(|column| Some((column, row.cell(column)?)))).flatten();
    let Some((_, clock)) = cells().find(|&(_, cell)| is_clock(cell)) else { return Ok(false) };
    let is_doubtful = |&(column, cell): &(Column, Span<'_>)| {
        units.first_of(&[column]).is_none() && cell.number("").is_ok_and(|number| number != Decimal::ZERO)
    };
    match cells().find(is_doubtful) {
        Some((_, cell)) => Err(cell.fault(format!(
            "{} is a bare number, but {} on line {} is a clock time; write all windows in one way",
            quoted(cell.text),
            quoted(clock.text),
            clock.line
        ))),
        None => Ok(true),
    }
}

/// A warning about a service time such as `05:00`, whose author may well mean minutes and seconds.
pub(super) fn long_service(rows: &[Row]) -> Option<String> {
    /// A service of this many seconds, an hour, is unusual.
    const LONG: i64 = 3600;
    let is_long = |cell: &Span<'_>| {
        cell.text.matches(':').count() == 1 && parse(cell.text) >= Some(Decimal::new(LONG, 0))
    };
    let cell = rows.iter().filter_map(|row| row.cell(Column::Service)).find(is_long)?;
    Some(cell.warning(format_args!("the service time {} is read as hours and minutes", quoted(cell.text))))
}
