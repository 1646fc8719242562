//! The service times, windows, working hours and route limits of a file, and how huge ones are made to fit.
//!
//! Both ways keep the feasible routes as they are. They rest on the *span*, a bound on the travel
//! and service time of any route: no route ends later than a span after the last window opens.

use super::precision::Grid;
use super::scale::Scale;
use super::scenario::Scenario;
use crate::formats::text::decimal::Decimal;
use crate::model::Window;

/// Times in the file's units. The end of a window or of working hours may be infinite.
pub(super) struct Times {
    pub service: Vec<Decimal>,
    /// Empty if there are none.
    windows: Vec<[Decimal; 2]>,
    /// One for each vehicle type, like `max_durations`.
    hours: Vec<Option<[Decimal; 2]>>,
    pub max_durations: Vec<Option<Decimal>>,
    depots: Vec<usize>,
    /// Whether the end of every route lies within a depot's window.
    ends_at_depots: bool,
}

impl Times {
    pub fn of(scenario: &Scenario) -> Self {
        let Scenario { sites, types, .. } = scenario;
        let finite = |limit: Option<Decimal>| limit.filter(|&limit| limit != Decimal::INFINITE);
        Self {
            service: sites.iter().map(|site| site.service).collect(),
            windows: sites.iter().filter_map(|site| site.window).collect(),
            hours: types.iter().map(|kind| kind.hours).collect(),
            max_durations: types.iter().map(|kind| finite(kind.max_duration)).collect(),
            depots: scenario.depots().collect(),
            ends_at_depots: scenario.is_plain || types.iter().all(|kind| kind.end.is_some()),
        }
    }

    /// Whether anything limits the time of a route.
    pub fn has_limits(&self) -> bool {
        self.max_durations.iter().any(Option::is_some)
            || self.periods().any(|[_, closes]| closes != Decimal::INFINITE)
    }

    /// Rounds every figure to `grid`, and tells whether that changed any.
    pub fn round(&mut self, grid: &mut Grid) -> bool {
        let is_changed = self.scale().places > grid.places;
        let are_ends_changed = self.periods().any(|[_, closes]| closes.places() > grid.places);
        self.service.iter_mut().for_each(|service| *service = grid.used(*service));
        for [opens, closes] in self.windows.iter_mut().chain(self.hours.iter_mut().flatten()) {
            (*opens, *closes) = (grid.used(*opens), grid.limit(*closes));
        }
        for limit in self.max_durations.iter_mut().flatten() {
            *limit = if are_ends_changed { grid.duration(*limit) } else { grid.positive_limit(*limit) };
        }
        is_changed
    }

    /// Whether a route might pass some limit.
    pub fn can_bind(&self, span: Decimal) -> bool {
        let (horizon, longest) = (self.horizon(span), self.longest_duration(span));
        self.periods().any(|[_, closes]| closes < horizon)
            || self.max_durations.iter().flatten().any(|&limit| limit < longest)
    }

    /// The windows and the working hours.
    fn periods(&self) -> impl Iterator<Item = [Decimal; 2]> {
        self.windows.iter().chain(self.hours.iter().flatten()).copied()
    }

    fn depot_windows(&self) -> impl Iterator<Item = [Decimal; 2]> {
        self.depots.iter().filter_map(|&depot| self.windows.get(depot).copied())
    }

    /// The scale of the finite figures.
    pub fn scale(&self) -> Scale {
        let spans = self.service.iter().chain(self.max_durations.iter().flatten()).copied();
        Scale::of(self.periods().flatten().chain(spans).filter(|&figure| figure != Decimal::INFINITE))
    }

    fn horizon(&self, span: Decimal) -> Decimal {
        self.periods().map(|[opens, _]| opens).max().unwrap_or_default() + span
    }

    /// Waiting counts towards a route's duration.
    fn longest_duration(&self, span: Decimal) -> Decimal {
        if self.windows.is_empty() { span } else { self.horizon(span) }
    }

    /// When the last depot closes, if that ends every route; otherwise infinite.
    fn latest_end(&self) -> Decimal {
        let closes = self.depot_windows().map(|[_, closes]| closes).max();
        closes.filter(|_| self.ends_at_depots).unwrap_or(Decimal::INFINITE)
    }

    /// Lifts each limit above `largest` that no route can reach.
    pub fn lift_idle_limits(&mut self, largest: Decimal, span: Decimal) {
        let (horizon, latest_end) = (self.horizon(span), self.latest_end());
        let longest = self.longest_duration(span);
        for limit in &mut self.max_durations {
            *limit = limit.filter(|&limit| limit <= largest || limit < longest);
        }
        for [_, closes] in self.windows.iter_mut().chain(self.hours.iter_mut().flatten()) {
            if (*closes >= horizon || *closes > latest_end) && *closes > largest {
                *closes = Decimal::INFINITE;
            }
        }
    }

    /// Counts time from the latest whole moment at which all vehicles may as well leave, and gives
    /// that moment unless it is zero.
    pub fn restart_clock(&mut self, span: Decimal) -> Option<Decimal> {
        let departure = self.depot_windows().map(|[opens, _]| opens).min().unwrap_or_default();
        let first_close = self.periods().map(|[_, closes]| closes).min()?;
        let later_openings = self.periods().map(|[opens, _]| opens).filter(|&opens| opens > departure);
        let first_event = later_openings.fold(first_close, Decimal::min);
        let start =
            if first_event == Decimal::INFINITE { departure } else { departure.max(first_event - span) };
        let origin = Some(start.min(first_close).floor(0)).filter(|&origin| origin > Decimal::ZERO)?;
        let periods = self.windows.iter_mut().chain(self.hours.iter_mut().flatten());
        for time in periods.flatten().filter(|time| **time != Decimal::INFINITE) {
            *time = (*time - origin).max(Decimal::ZERO);
        }
        Some(origin)
    }

    /// Closes what is open with the last depot, and otherwise at the horizon.
    pub fn close_periods(&mut self, span: impl FnOnce(&Self) -> Decimal) {
        if self.periods().all(|[_, closes]| closes != Decimal::INFINITE) {
            return;
        }
        let end = match self.latest_end() {
            Decimal::INFINITE => self.horizon(span(self)),
            closes => closes,
        };
        for [opens, closes] in self.windows.iter_mut().chain(self.hours.iter_mut().flatten()) {
            if *closes == Decimal::INFINITE {
                *closes = end.max(*opens);
            }
        }
    }

    /// The windows under `scale`, once they are closed.
    pub fn windows(&self, scale: Scale) -> Option<Vec<Window>> {
        (!self.windows.is_empty()).then(|| self.windows.iter().map(|&period| scaled(period, scale)).collect())
    }

    /// The same for the working hours.
    pub fn hours(&self, scale: Scale) -> Vec<Option<Window>> {
        self.hours.iter().map(|hours| hours.map(|period| scaled(period, scale))).collect()
    }
}

fn scaled([opens, closes]: [Decimal; 2], scale: Scale) -> Window {
    Window { opens: scale.apply(opens), closes: scale.apply(closes) }
}
