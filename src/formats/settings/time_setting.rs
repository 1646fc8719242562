//! A moment or a duration in the settings: a number, one with a unit such as `8 h`, or a clock time.

use serde::{Deserialize, Serialize};
use toml::Value;

use crate::formats::text::clock;
use crate::formats::text::decimal::Decimal;
use crate::formats::text::lines::Span;
use crate::formats::text::units::{MINUTE, Quantity, SECOND, Unit, convert};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub(in crate::formats) struct TimeSetting {
    written: Value,
    /// It may be infinite.
    figure: Decimal,
    unit: Option<Unit>,
}

impl TimeSetting {
    pub fn has_unit(&self) -> bool {
        self.unit.is_some()
    }

    pub fn is_clock(&self) -> bool {
        self.written.as_str().is_some_and(|text| text.contains(':'))
    }

    /// The figure for an instance whose times are in `unit`, or in minutes if that is not known.
    pub fn in_unit(&self, unit: Option<Unit>) -> Decimal {
        convert(self.figure, self.unit, unit.or(Some(MINUTE)))
    }
}

impl TryFrom<Value> for TimeSetting {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        // TOML has times of its own, which JSON lacks.
        let written = if let Value::Datetime(time) = value { time.to_string().into() } else { value };
        let text = written.as_str().map_or_else(|| written.to_string(), |text| text.trim().to_owned());
        let word = Span { line: 0, text: &text };
        let with_unit = || {
            let (figure, unit) = text.split_at(text.find(char::is_alphabetic)?);
            let unit = Quantity::Time.unit(unit).filter(|_| unit.chars().all(char::is_alphabetic))?;
            Some((Span { text: figure.trim(), ..word }.non_negative("").ok()?, Some(unit)))
        };
        let read = match clock::is_clock(word) {
            true => clock::seconds(word).ok().map(|seconds| (seconds, Some(SECOND))),
            false => word.unbounded("").ok().map(|figure| (figure, None)).or_else(with_unit),
        };
        let (figure, unit) = read.ok_or_else(|| {
            format!("must be a number that is not negative, or a time such as \"8:30\" or \"7.5 h\", not {written}")
        })?;
        let written = if figure == Decimal::INFINITE { "unlimited".into() } else { written };
        Ok(Self { written, figure, unit })
    }
}

impl From<TimeSetting> for Value {
    fn from(time: TimeSetting) -> Self {
        time.written
    }
}
