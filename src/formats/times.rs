//! The service times, windows and route limit of a file, and how huge ones are made to fit.
//!
//! Both ways keep the feasible routes as they are. They rest on the *span*, a bound on the travel
//! and service time of any route: no route ends later than a span after the last window opens.

use super::decimal::Decimal;
use super::draft::Site;
use super::scale::Scale;
use crate::model::{DEPOT, Window};

/// Times in the file's units. The end of a window may be infinite.
pub(super) struct Times {
    pub service: Vec<Decimal>,
    /// Empty if there are none.
    windows: Vec<[Decimal; 2]>,
    pub route_limit: Option<Decimal>,
}

impl Times {
    pub fn of(sites: &[Site], route_limit: Option<Decimal>) -> Self {
        Self {
            service: sites.iter().map(|site| site.service).collect(),
            windows: sites.iter().filter_map(|site| site.window).collect(),
            route_limit: route_limit.filter(|&limit| limit != Decimal::INFINITE),
        }
    }

    /// The scale of the finite figures.
    pub fn scale(&self) -> Scale {
        let figures = self.windows.iter().flatten().chain(&self.service).chain(&self.route_limit);
        Scale::of(figures.copied().filter(|&figure| figure != Decimal::INFINITE))
    }

    fn horizon(&self, span: Decimal) -> Decimal {
        self.windows.iter().map(|&[opens, _]| opens).max().unwrap_or_default() + span
    }

    /// Lifts each limit above `largest` that no route can reach.
    pub fn lift_idle_limits(&mut self, largest: Decimal, span: Decimal) {
        self.route_limit = self.route_limit.filter(|&limit| limit <= largest || limit < span);
        let horizon = self.horizon(span);
        let Some(&[_, depot_closes]) = self.windows.first() else { return };
        for (vertex, [_, closes]) in self.windows.iter_mut().enumerate() {
            let is_idle = *closes >= horizon || (vertex != DEPOT && *closes > depot_closes);
            if is_idle && *closes > largest {
                *closes = Decimal::INFINITE;
            }
        }
    }

    /// Counts time from the latest whole moment at which all vehicles may as well leave, and gives
    /// that moment unless it is zero.
    pub fn restart_clock(&mut self, span: Decimal) -> Option<Decimal> {
        let &[departure, _] = self.windows.first()?;
        let first_close = self.windows.iter().map(|&[_, closes]| closes).min()?;
        let later_openings = self.windows.iter().map(|&[opens, _]| opens).filter(|&opens| opens > departure);
        let first_event = later_openings.fold(first_close, Decimal::min);
        let start =
            if first_event == Decimal::INFINITE { departure } else { departure.max(first_event - span) };
        let origin = Some(start.min(first_close).floor()).filter(|&origin| origin > Decimal::ZERO)?;
        for time in self.windows.iter_mut().flatten().filter(|time| **time != Decimal::INFINITE) {
            *time = (*time - origin).max(Decimal::ZERO);
        }
        Some(origin)
    }

    /// The windows under `scale`. An open one closes with the depot's, and that at the horizon.
    pub fn windows(&self, scale: Scale, span: impl FnOnce() -> Decimal) -> Option<Vec<Window>> {
        let end = match *self.windows.first()? {
            [_, Decimal::INFINITE] => self.horizon(span()),
            [_, closes] => closes,
        };
        let window = |&[opens, closes]: &[Decimal; 2]| Window {
            opens: scale.apply(opens),
            closes: scale.apply(if closes == Decimal::INFINITE { end.max(opens) } else { closes }),
        };
        Some(self.windows.iter().map(window).collect())
    }
}
