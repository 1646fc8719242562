//! Units of length, time and load, by their spellings.

use super::decimal::Decimal;
use super::lines::{is_among, key_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Quantity {
    Length,
    Time,
    Load,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) struct Unit {
    /// Its spellings, the usual one first.
    names: &'static str,
    /// In tenths of a millimetre, milliseconds or hundredths of a microgram.
    size: i128,
}

pub(in crate::formats) const KILOMETRE: Unit =
    Unit { names: "km kilometer kilometers kilometre kilometres", size: 10_000_000 };
pub(in crate::formats) const MILE: Unit = Unit { names: "mi mile miles", size: 16_093_440 };
pub(in crate::formats) const SECOND: Unit = Unit { names: "s sec secs second seconds", size: 1000 };
pub(in crate::formats) const MINUTE: Unit = Unit { names: "min mins minute minutes m", size: 60_000 };
pub(in crate::formats) const HOUR: Unit = Unit { names: "h hr hrs hour hours", size: 3_600_000 };

const LENGTHS: &[Unit] = &[
    Unit { names: "m meter meters metre metres", size: 10_000 },
    KILOMETRE,
    MILE,
    Unit { names: "ft foot feet", size: 3048 },
    Unit { names: "cm", size: 100 },
    Unit { names: "mm", size: 10 },
];
const TIMES: &[Unit] = &[
    Unit { names: "ms millisecond milliseconds", size: 1 },
    SECOND,
    MINUTE,
    HOUR,
    Unit { names: "day days d", size: 86_400_000 },
];
const LOADS: &[Unit] = &[
    Unit { names: "g gram grams", size: 100_000_000 },
    Unit { names: "kg kgs kilogram kilograms", size: 100_000_000_000 },
    Unit { names: "t tonne tonnes", size: 100_000_000_000_000 },
    Unit { names: "lb lbs pound pounds", size: 45_359_237_000 },
];

impl Quantity {
    /// The unit that `text` names, as in "km)" or "in minutes".
    pub fn unit(self, text: &str) -> Option<Unit> {
        let units = match self {
            Self::Length => LENGTHS,
            Self::Time => TIMES,
            Self::Load => LOADS,
        };
        let word = text.split_whitespace().map(key_of).find(|word| word != "in")?;
        units.iter().copied().find(|unit| is_among(&word, unit.names))
    }
}

impl Unit {
    pub fn name(self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }

    /// How many of `other` make one of it.
    pub fn ratio_to(self, other: Self) -> f64 {
        self.size as f64 / other.size as f64
    }
}

/// A figure in another unit, if both are known.
pub(in crate::formats) fn convert(figure: Decimal, from: Option<Unit>, to: Option<Unit>) -> Decimal {
    match (from, to) {
        (Some(from), Some(to)) if from != to => figure.times_ratio(from.size, to.size).without_noise(),
        _ => figure,
    }
}
