//! A forecast of something that grows as a power of a threshold, from its last two measurements.

use crate::pricing::Price;

/// A smaller amount is mostly overhead, and tells nothing of the power.
const TELLING_AMOUNT: f64 = 100.0;
/// A greater power is an accident of two thresholds that are close.
const MAX_POWER: f64 = 10.0;

pub(super) struct Growth {
    threshold: f64,
    amount: f64,
    power: f64,
    least_power: f64,
}

impl Growth {
    pub fn new(least_power: f64) -> Self {
        Self { threshold: 0.0, amount: 0.0, power: least_power, least_power }
    }

    /// Takes in a measurement at a greater threshold than the last.
    pub fn record(&mut self, threshold: Price, amount: u64) {
        let (threshold, amount) = (threshold.units().max(1) as f64, amount.max(1) as f64);
        if self.amount >= TELLING_AMOUNT && threshold > self.threshold {
            let power = (amount / self.amount).ln() / (threshold / self.threshold).ln();
            self.power = power.clamp(self.least_power, MAX_POWER);
        }
        self.threshold = threshold;
        self.amount = amount;
    }

    pub fn expected_at(&self, threshold: Price) -> f64 {
        self.amount * (threshold.units() as f64 / self.threshold).powf(self.power)
    }

    /// The threshold at which it is expected to be `amount`.
    pub fn threshold_at(&self, amount: f64) -> Price {
        self.threshold_for(amount / self.amount.max(1.0))
    }

    /// The threshold at which the amount is expected to be `factor` times the last.
    pub fn threshold_for(&self, factor: f64) -> Price {
        Price::from_units((self.threshold * factor.powf(1.0 / self.power)) as i64).min(Price::LIMIT)
            + Price::UNIT
    }
}
