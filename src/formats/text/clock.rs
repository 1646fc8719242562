//! Times as a clock shows them: `8:30`, `08:30:15.5`, `2:30 pm`, and `25:00` for the night after.

use super::decimal::Decimal;
use super::error::{Fault, quoted};
use super::lines::Span;

pub(in crate::formats) fn is_clock(cell: Span<'_>) -> bool {
    cell.text.contains(':')
}

/// The seconds since midnight, or of a span of hours and minutes.
pub(in crate::formats) fn seconds(cell: Span<'_>) -> Result<Decimal, Fault> {
    parse(&cell.text.to_lowercase()).ok_or_else(|| {
        cell.fault(format!(
            "{} is not a clock time such as 8:30, 08:30:15 or 2:30 pm, without a date",
            quoted(cell.text)
        ))
    })
}

pub(in crate::formats) fn parse(text: &str) -> Option<Decimal> {
    let (digits, half) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let parts: Vec<_> = digits.trim_end().split(':').collect();
    let (hours, minutes, seconds) = match parts[..] {
        [hours, minutes] => (hours, minutes, "00"),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let (seconds, fraction) = match seconds.find('.') {
        Some(point) => (&seconds[..point], Decimal::parse(&seconds[point..]).ok()?),
        None => (seconds, Decimal::ZERO),
    };
    let sixtieths =
        |part: &str| part.parse::<u8>().ok().filter(|&count| part.len() == 2 && count < 60).map(i64::from);
    let hours = match (i64::from(hours.parse::<u16>().ok()?), half.replace('.', "").as_str()) {
        (hours, "") => hours,
        (hours @ 1..=12, "am") => hours % 12,
        (hours @ 1..=12, "pm") => hours % 12 + 12,
        _ => return None,
    };
    Some(Decimal::new(60 * (60 * hours + sixtieths(minutes)?) + sixtieths(seconds)?, 0) + fraction)
}
