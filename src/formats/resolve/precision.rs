//! The one rule for times and loads that an instance cannot hold exactly: they are rounded down.
//!
//! No feasible route is lost by that. Whole numbers of steps add up to a whole number, so
//! `a + b ≤ c` gives `⌊a⌋ + ⌊b⌋ ≤ ⌊c⌋`, and waiting for a window only takes a maximum. The exception is a route's
//! duration, since the end of a window fixes how late the route can begin: `a ≤ end + duration` needs
//! `⌊a⌋ ≤ ⌊end⌋ + ⌈duration⌉`.
//!
//! The rounded instance is thus a relaxation. It may allow a route that passes a limit by less than what was dropped
//! on the way, and a warning states that amount. Costs decide no feasibility, and are rounded to the nearest.

use super::scale::Scale;
use crate::formats::text::decimal::Decimal;

/// The steps to which the figures of one kind are rounded, and what they have lost by that.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub places: u32,
    /// Whether some figure has more decimals than a rounded one keeps. Then all may give up decimals in order to fit.
    pub has_long_figures: bool,
    /// The most that a route gains by the rounding of one figure.
    gain: Decimal,
}

impl Grid {
    /// One that holds these figures if they are exact, and otherwise that of rounded figures.
    pub fn for_figures(figures: Scale) -> Self {
        let is_exact = figures.places <= Decimal::EXACT_PLACES;
        Self {
            places: if is_exact { Decimal::EXACT_PLACES } else { Decimal::ROUNDED_PLACES },
            has_long_figures: figures.places > Decimal::ROUNDED_PLACES,
            gain: Decimal::ZERO,
        }
    }

    /// A fresh one for figures that do not fit with more than these decimals.
    pub fn coarser(self, places: u32) -> Self {
        Self { places: places.min(Decimal::ROUNDED_PLACES), gain: Decimal::ZERO, ..self }
    }

    pub fn step(self) -> Decimal {
        Decimal::new(1, self.places)
    }

    /// A figure that a route uses up: a demand, a service time, or the start of a window.
    pub fn used(&mut self, figure: Decimal) -> Decimal {
        let rounded = figure.floor(self.places);
        self.noting(rounded, rounded < figure)
    }

    /// A capacity or the end of a window. It may be a sum of doubles that just misses a step, and then gets that step.
    pub fn limit(&mut self, figure: Decimal) -> Decimal {
        let tenth_of_step = Decimal::new(1, self.places + 1);
        let rounded = (figure + tenth_of_step).floor(self.places);
        self.noting(rounded, rounded > figure)
    }

    /// The same for a limit that must stay above zero.
    pub fn positive_limit(&mut self, figure: Decimal) -> Decimal {
        let rounded = self.limit(figure).max(self.step());
        self.noting(rounded, rounded > figure)
    }

    /// The longest duration of a route, beside windows whose ends were rounded.
    pub fn duration(&mut self, figure: Decimal) -> Decimal {
        let below = figure.floor(self.places);
        self.noting(if below < figure { below + self.step() } else { figure }, below < figure)
    }

    fn noting(&mut self, rounded: Decimal, is_looser: bool) -> Decimal {
        if is_looser {
            self.gain = self.gain.max(self.step());
        }
        rounded
    }

    /// Notes that travel times were rounded down, each by less than `loss`.
    pub fn note_travel_times(&mut self, loss: Decimal) {
        (self.gain, self.has_long_figures) = (self.gain.max(loss), true);
    }

    /// The most by which a route that adds up this many figures can pass a limit unnoticed; `None` if by nothing.
    pub fn excess(self, figures: usize) -> Option<Decimal> {
        (self.gain > Decimal::ZERO).then(|| self.gain.times_ratio(figures as i128, 1))
    }
}

/// The warning that the rounding of `figures` may hide an `excess` over `limits`.
pub(super) fn warning(figures: &str, limits: &str, excess: Decimal) -> String {
    format!(
        "some {figures} have more decimals than can be kept, and are rounded so that no feasible route is lost; \
         a route that passes {limits} by less than {excess} may count as feasible"
    )
}
