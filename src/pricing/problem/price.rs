//! Duals and reduced costs in fixed point. Their sums are exact, so no rounding reaches a bound.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Serialize};

use crate::model::{Cost, TypedRoute};

/// A dual or a reduced cost, as a whole number of *dual units*. A cost unit has `scale` of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
#[repr(transparent)]
pub(crate) struct Price(i64);

impl Price {
    pub const ZERO: Self = Self(0);
    /// The least difference between two prices.
    pub const UNIT: Self = Self(1);
    /// No label is dearer, and none is recorded as cheaper than its negative, so sums of a few of them
    /// cannot overflow. Only cycles reach so far: duals are capped to keep elementary paths within it.
    pub const LIMIT: Self = Self(1 << 60);
    /// Above every sum of prices. Nothing may be added to it.
    pub const MAX: Self = Self(i64::MAX);

    #[inline(always)]
    pub const fn from_units(units: i64) -> Self {
        Self(units)
    }

    #[inline(always)]
    pub const fn units(self) -> i64 {
        self.0
    }

    /// About `factor` times as much: for steering, and never for a bound.
    pub fn scaled(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor) as i64)
    }

    /// Only a forbidden arc, which is in no graph, is so dear that its price has to be capped.
    pub fn from_cost(cost: Cost, scale: i64) -> Self {
        Self(cost.saturating_mul(scale).min(Self::LIMIT.0 / 16))
    }
}

impl Add for Price {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Price {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl AddAssign for Price {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl SubAssign for Price {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        self.0 -= other.0;
    }
}

impl Neg for Price {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<i64> for Price {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: i64) -> Self {
        Self(self.0 * factor)
    }
}

/// Rounds towards zero.
impl Div<i64> for Price {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: i64) -> Self {
        Self(self.0 / divisor)
    }
}

impl Sum for Price {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(prices: I) -> Self {
        prices.fold(Self::ZERO, Add::add)
    }
}

/// A route with its reduced cost. Cheaper ones sort first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PricedRoute {
    pub reduced_cost: Price,
    pub route: TypedRoute,
}

impl PricedRoute {
    /// The reduced cost of the first of `routes`, which pricing gave cheapest first; zero if it gave none.
    pub fn least(routes: &[Self]) -> Price {
        routes.first().map_or(Price::ZERO, |first| first.reduced_cost)
    }
}
