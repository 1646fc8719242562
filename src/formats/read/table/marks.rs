//! Decimal marks and thousands separators, which a table has as its spreadsheet's language does.
//!
//! "1,250" is a fraction where the separator is a semicolon and no figure has a point; "1.250" is
//! one where it is not. Otherwise some figure that cannot be a group, such as "2,5", must show which
//! mark is the decimal one.

use std::borrow::Cow;

use crate::formats::text::error::{Fault, quoted};
use crate::formats::text::lines::Span;

/// What groups thousands in some languages, and is a decimal mark in none.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// How the figures of one file are written.
pub(super) struct Marks {
    /// The point or the comma, if it groups thousands.
    thousands: Option<char>,
}

impl Marks {
    /// Refuses figures that are ambiguous. `separator` is that of the file's cells.
    pub fn of<'a>(
        figures: impl Iterator<Item = Span<'a>> + Clone,
        separator: u8,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Fault> {
        let [usual, unusual] = if separator == b';' { [',', '.'] } else { ['.', ','] };
        let with = |mark: char| figures.clone().filter(move |cell| cell.text.contains(mark));
        let may_all_be_grouped = |mark| with(mark).all(|cell| is_grouped(cell.text, &[mark]));
        let Some(cell) = with(unusual).next() else { return Ok(Self { thousands: None }) };
        match (with(usual).next(), may_all_be_grouped(unusual)) {
            (None, false) => Ok(Self { thousands: None }),
            (Some(_), true) if !may_all_be_grouped(usual) => {
                let text = format_args!(
                    "{} and its like are taken to have a thousands separator",
                    quoted(cell.text)
                );
                warnings.push(cell.warning(text));
                Ok(Self { thousands: Some(unusual) })
            }
            (Some(other), _) => Err(mixed(cell, other)),
            (None, true) => Err(ambiguous(cell)),
        }
    }

    /// The figure with a decimal point and no other mark.
    pub fn plain<'a>(&self, figure: &'a str) -> Cow<'a, str> {
        let mut figure = Cow::from(figure);
        if figure.contains(SPACERS) && is_grouped(&figure, &SPACERS) {
            figure = figure.replace(SPACERS, "").into();
        }
        if let Some(mark) = self.thousands {
            figure = figure.replace(mark, "").into();
        }
        if figure.matches(',').count() == 1 {
            figure = figure.replace(',', ".").into();
        }
        figure
    }
}

/// Whether `marks` may be grouping the thousands of a figure, as in 12,500 or 1 250 000.5.
pub(super) fn is_grouped(figure: &str, marks: &[char]) -> bool {
    let is_decimal_mark = |c: char| ".,".contains(c) && !marks.contains(&c);
    let (whole, fraction) = figure.split_once(is_decimal_mark).unwrap_or((figure, ""));
    let groups: Vec<_> = whole.trim_start_matches(['-', '\u{2212}']).split(marks).collect();
    let [head, rest @ ..] = &groups[..] else { return false };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let starts_well = (1..=3).contains(&head.len()) && is_digits(head) && !head.starts_with('0');
    starts_well
        && !rest.is_empty()
        && rest.iter().all(|group| group.len() == 3 && is_digits(group))
        && is_digits(fraction)
}

pub(super) fn ambiguous(figure: Span<'_>) -> Fault {
    let cause =
        "may be a fraction or have a thousands separator; save the table without those, or add a decimal";
    figure.fault(format!("{} {cause}", quoted(figure.text)))
}

fn mixed(figure: Span<'_>, other: Span<'_>) -> Fault {
    figure.fault(format!(
        "{} has one mark, and {} on line {} has another; use one decimal mark and no thousands separator",
        quoted(figure.text),
        quoted(other.text),
        other.line
    ))
}
