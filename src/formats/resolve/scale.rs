//! The power of ten that turns a file's figures into an instance's whole numbers.
//!
//! Each scale is the least that makes all of its figures whole. The instance therefore depends on
//! the figures' values alone, and not on how they were written.

use std::ops::Range;

use crate::formats::text::decimal::{Decimal, power_of_ten};
use crate::formats::text::error::Fault;
use crate::model::Instance;

/// The decimals that some figures need, and the largest of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Scale {
    pub places: u32,
    pub largest: Decimal,
}

impl Scale {
    pub fn of(figures: impl Iterator<Item = Decimal>) -> Self {
        figures.map(|largest| Self { places: largest.places(), largest }).fold(Self::default(), Self::with)
    }

    /// The scale of these figures and those of `other`.
    pub fn with(self, other: Self) -> Self {
        Self { places: self.places.max(other.places), largest: self.largest.max(other.largest) }
    }

    /// The largest figure that an instance can hold with these decimals.
    pub fn limit(self) -> Decimal {
        Decimal::new(Instance::MAX_FIGURE, self.places)
    }

    pub fn fits(self) -> bool {
        self.largest.units(self.places) <= Instance::MAX_FIGURE.into()
    }

    /// The same figures with the most decimals among `places` that fit.
    pub fn finest_fitting(self, places: Range<u32>) -> Option<Self> {
        places.rev().map(|places| Self { places, ..self }).find(|scale| scale.fits())
    }

    pub fn check(self, what: &str) -> Result<(), Fault> {
        if self.fits() {
            return Ok(());
        }
        Err(Fault::whole(format!(
            "the {what} reach {} and need {} decimals, which is past the limit of 12 digits in all; round them",
            self.largest, self.places
        )))
    }

    pub fn factor(self) -> i64 {
        power_of_ten(self.places) as i64
    }

    pub fn apply(self, figure: Decimal) -> i64 {
        figure.units(self.places) as i64
    }
}
