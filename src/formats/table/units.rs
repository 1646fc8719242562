//! The units that headings name. The columns of one quantity are brought to one unit.

use super::columns::{Column, Heading};
use crate::formats::decimal::Decimal;
use crate::formats::text::{is_among, key_of};

/// The decimals of a figure that does not convert evenly, as 40 s does not to minutes.
const PLACES: u32 = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    Length,
    Time,
    Load,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Unit {
    /// Its spellings, the usual one first.
    names: &'static str,
    /// In tenths of a millimetre, milliseconds or hundredths of a microgram.
    size: i128,
}

const LENGTHS: &[Unit] = &[
    Unit { names: "m meter meters metre metres", size: 10_000 },
    Unit { names: "km kilometer kilometers kilometre kilometres", size: 10_000_000 },
    Unit { names: "mi mile miles", size: 16_093_440 },
    Unit { names: "ft foot feet", size: 3048 },
    Unit { names: "cm", size: 100 },
    Unit { names: "mm", size: 10 },
];
const TIMES: &[Unit] = &[
    Unit { names: "ms millisecond milliseconds", size: 1 },
    Unit { names: "s sec secs second seconds", size: 1000 },
    Unit { names: "min mins minute minutes m", size: 60_000 },
    Unit { names: "h hr hrs hour hours", size: 3_600_000 },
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

    /// The columns that may give this quantity its unit, in order of preference.
    fn leaders(self) -> &'static [Column] {
        match self {
            Self::Length => &[Column::X, Column::Y],
            Self::Time => &[Column::Closes, Column::Opens],
            Self::Load => &[Column::Demand],
        }
    }
}

impl Unit {
    fn name(self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }
}

/// The units of a table's columns.
pub(super) struct Units(Vec<Heading>);

impl Units {
    pub fn of(headings: &[Option<Heading>]) -> Self {
        Self(headings.iter().flatten().copied().collect())
    }

    fn of_column(&self, column: Column) -> Option<Unit> {
        self.0.iter().find(|heading| heading.column == column)?.unit
    }

    /// The unit to which all figures of `quantity` are brought.
    fn common(&self, quantity: Quantity) -> Option<Unit> {
        quantity.leaders().iter().find_map(|&column| self.of_column(column))
    }

    /// A figure of `column` in the common unit. Rounding never makes a feasible route late.
    pub fn convert(&self, column: Column, figure: Decimal) -> Decimal {
        column
            .quantity()
            .map_or(figure, |quantity| self.convert_from(quantity, self.of_column(column), figure))
    }

    pub fn convert_from(&self, quantity: Quantity, unit: Option<Unit>, figure: Decimal) -> Decimal {
        match (unit, self.common(quantity)) {
            (Some(from), Some(to)) if from != to => figure.times_ratio(from.size, to.size, PLACES),
            _ => figure,
        }
    }

    /// What the headings leave open about times, for a table in which times matter.
    pub fn warnings(&self) -> Vec<String> {
        let (length, service) = (self.common(Quantity::Length), self.of_column(Column::Service));
        let mut warnings = Vec::new();
        if let Some(time) = self.common(Quantity::Time).or(service) {
            let length = length.map_or("unit of distance", Unit::name);
            warnings
                .push(format!("the table gives no speed, so 1 {length} is taken to last 1 {}", time.name()));
        }
        if let Some(service) = service.filter(|_| self.common(Quantity::Time).is_none()) {
            warnings.push(format!(
                "only the service times have a unit, so all times are taken to be in {}",
                service.name()
            ));
        }
        warnings
    }
}
