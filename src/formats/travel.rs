//! Distances and times as whole numbers of one unit, of which none has more than 12 digits.
//!
//! Figures that fit are taken as they are. Otherwise a big-M forbids its arc, a limit that no route
//! reaches is lifted, and the clock is restarted. Only after all that does `exact` give up decimals.

use super::conventions::Distance;
use super::decimal::{Decimal, power_of_ten};
use super::draft::{Draft, Site};
use super::error::Fault;
use super::forbidden::{allowed, change_each, forbid_big_m};
use super::lengths::{Lengths, NO_ARC, Point};
use super::scale::Scale;
use super::times::Times;
use crate::model::{Cost, DEPOT, Instance, Matrix, Time, Window};

/// The parts of an instance that are in cost units.
pub(super) struct Travel {
    pub distance: Matrix<Cost>,
    pub service: Vec<Time>,
    pub windows: Option<Vec<Window>>,
    pub route_limit: Option<Time>,
    pub scale: Scale,
    /// The rule that was asked for, unless the figures are too large for the decimals of `exact`.
    pub rule: Distance,
    pub warnings: Vec<String>,
}

impl Travel {
    /// The travel among `sites`, where a route has at most `most_stops` customers.
    pub fn of(draft: &Draft, sites: &[Site], rule: Distance, most_stops: usize) -> Result<Self, Fault> {
        let mut arcs = Arcs::of(&draft.lengths, sites, rule);
        let mut times = Times::of(sites, draft.route_limit);
        let mut warnings = Vec::new();
        let scale_of = |arcs: &Arcs, times: &Times| arcs.scale.with(times.scale());
        if !scale_of(&arcs, &times).fits() && matches!(draft.lengths, Lengths::Listed(_)) {
            warnings.extend(arcs.forbid_big_m(scale_of(&arcs, &times).limit()));
        }
        if !scale_of(&arcs, &times).fits() {
            let span = arcs.span(&times.service, most_stops);
            times.lift_idle_limits(scale_of(&arcs, &times).limit(), span);
            if times.scale().largest > scale_of(&arcs, &times).limit() {
                warnings.extend(times.restart_clock(span).map(|origin| {
                    format!("the windows lie too far from zero for all decimals, so times are counted from {origin}")
                }));
            }
        }
        let scale = scale_of(&arcs, &times);
        let coarser =
            (times.scale().places..scale.places).rev().find(|&places| Scale { places, ..scale }.fits());
        if let Some(places) = coarser.filter(|_| rule == Distance::Exact && !scale.fits()) {
            drop(arcs);
            let mut travel = Self::of(draft, sites, Distance::Round(places), most_stops)?;
            travel.warnings.push(format!(
                "distances are rounded to {places} decimals, since the figures reach {} and may have 12 digits",
                scale.largest
            ));
            return Ok(travel);
        }
        scale.check("distances and times")?;
        Ok(Self {
            service: times.service.iter().map(|&time| scale.apply(time)).collect(),
            windows: times.windows(scale, || arcs.span(&times.service, most_stops)),
            route_limit: times.route_limit.map(|limit| scale.apply(limit)),
            distance: arcs.into_costs(scale),
            scale,
            rule,
            warnings,
        })
    }
}

/// Rounded lengths, in units of `10^-places`.
struct Arcs {
    lengths: Matrix<i64>,
    places: u32,
    /// That of the arcs that are allowed.
    scale: Scale,
}

impl Arcs {
    fn of(lengths: &Lengths, sites: &[Site], rule: Distance) -> Self {
        let points: Vec<Point> = sites.iter().filter_map(|site| site.point).collect();
        let (lengths, places) = (lengths.rounded(sites.len(), &points, rule), rule.places());
        Self { scale: scale_of_lengths(&lengths, places), lengths, places }
    }

    fn forbid_big_m(&mut self, limit: Decimal) -> Option<String> {
        let warning = forbid_big_m(&mut self.lengths, self.places, limit)?;
        self.scale = scale_of_lengths(&self.lengths, self.places);
        Some(warning)
    }

    /// A bound on the travel and service time of a route: each stop is left by its longest arc.
    fn span(&self, service: &[Decimal], most_stops: usize) -> Decimal {
        let leg = |tail: usize| {
            let longest = self.lengths.row(tail).iter().filter(|&&length| length != NO_ARC).max();
            service[tail] + Decimal::new(*longest.unwrap_or(&0), self.places)
        };
        let mut legs: Vec<_> = (1..service.len()).map(leg).collect();
        legs.sort_unstable();
        leg(DEPOT) + legs.into_iter().rev().take(most_stops).sum()
    }

    fn into_costs(mut self, scale: Scale) -> Matrix<Cost> {
        let divisor = power_of_ten(self.places.saturating_sub(scale.places)) as i64;
        let factor = power_of_ten(scale.places.saturating_sub(self.places)) as i64;
        change_each(&mut self.lengths, |length| match length {
            NO_ARC => Instance::FORBIDDEN,
            _ if divisor > 1 => length / divisor,
            _ => length * factor,
        });
        self.lengths
    }
}

fn scale_of_lengths(lengths: &Matrix<i64>, places: u32) -> Scale {
    let are_whole = |&needed: &u32| {
        let unit = power_of_ten(places - needed) as i64;
        allowed(lengths).all(|length| length % unit == 0)
    };
    Scale {
        places: (0..places).find(are_whole).unwrap_or(places),
        largest: Decimal::new(allowed(lengths).max().unwrap_or(0), places),
    }
}
