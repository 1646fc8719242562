//! Times as a clock shows them: `8:30`, `08:30:15`, `2:30 pm`, and `25:00` for the night after.

use super::columns::Column;
use super::row::Row;
use super::units::Units;
use crate::formats::decimal::Decimal;
use crate::formats::error::{Fault, quoted};
use crate::formats::text::Span;

pub(super) const WINDOW: [Column; 2] = [Column::Opens, Column::Closes];

pub(super) fn is_clock(cell: Span<'_>) -> bool {
    cell.text.contains(':')
}

/// The seconds since midnight, or of a span of hours and minutes.
pub(super) fn seconds(cell: Span<'_>) -> Result<Decimal, Fault> {
    let seconds = parse(&cell.text.to_lowercase()).ok_or_else(|| {
        cell.fault(format!(
            "{} is not a clock time such as 8:30, 08:30:15 or 2:30 pm, without a date",
            quoted(cell.text)
        ))
    })?;
    Ok(Decimal::new(seconds, 0))
}

fn parse(text: &str) -> Option<i64> {
    let (digits, half) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let parts: Vec<_> = digits.trim_end().split(':').collect();
    let (hours, minutes, seconds) = match parts[..] {
        [hours, minutes] => (hours, minutes, "00"),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let sixtieths =
        |part: &str| part.parse::<u8>().ok().filter(|&count| part.len() == 2 && count < 60).map(i64::from);
    let hours = match (i64::from(hours.parse::<u16>().ok()?), half.replace('.', "").as_str()) {
        (hours, "") => hours,
        (hours @ 1..=12, "am") => hours % 12,
        (hours @ 1..=12, "pm") => hours % 12 + 12,
        _ => return None,
    };
    Some(60 * (60 * hours + sixtieths(minutes)?) + sixtieths(seconds)?)
}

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
    let is_long = |cell: &Span<'_>| cell.text.matches(':').count() == 1 && parse(cell.text) >= Some(LONG);
    let cell = rows.iter().filter_map(|row| row.cell(Column::Service)).find(is_long)?;
    Some(cell.warning(format_args!("the service time {} is read as hours and minutes", quoted(cell.text))))
}
