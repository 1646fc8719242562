//! The lines of a format that has only figures, and whose rows are known by their position.

use crate::formats::text::error::{Fault, quoted};
use crate::formats::text::lines::{Span, lines};

pub(super) struct Rows<'a>(Box<dyn Iterator<Item = Span<'a>> + 'a>);

impl<'a> Rows<'a> {
    pub fn of(text: &'a str) -> Self {
        Self(Box::new(lines(text, 1)))
    }

    /// The next line, which should hold `what`.
    pub fn line(&mut self, what: &str) -> Result<Span<'a>, Fault> {
        self.next().ok_or_else(|| Fault::whole(format!("the file ends before {what}")))
    }

    /// The words of the next line.
    pub fn figures<const N: usize>(&mut self, what: &str) -> Result<[Span<'a>; N], Fault> {
        figures(self.line(what)?, what)
    }

    /// Refuses whatever follows the row that is called `last`.
    pub fn finish(mut self, last: &str) -> Result<(), Fault> {
        match self.find(|line| !line.text.eq_ignore_ascii_case("EOF")) {
            Some(more) => Err(more.fault(format!("{} follows {last}", quoted(more.text)))),
            None => Ok(()),
        }
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Span<'a>;

    fn next(&mut self) -> Option<Span<'a>> {
        self.0.next()
    }
}

/// The words of a line that holds `what`.
pub(super) fn figures<'a, const N: usize>(line: Span<'a>, what: &str) -> Result<[Span<'a>; N], Fault> {
    let words: Vec<_> = line.words().take(N + 1).collect();
    words
        .try_into()
        .map_err(|_| line.fault(format!("expected {what}, but this has {} figures", line.words().count())))
}

/// Refuses a row whose number is out of turn: another row is then missing, or given twice.
pub(super) fn check_number(number: Span<'_>, expected: usize) -> Result<usize, Fault> {
    match number.whole("a row's number")? {
        found if found == expected => Ok(found),
        found => Err(number.fault(format!("expected row number {expected}, but this is {found}"))),
    }
}
