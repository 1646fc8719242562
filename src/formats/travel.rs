//! Distances and times as whole numbers of one unit, of which none has more than 12 digits.
//!
//! Figures that fit are taken as they are. Otherwise a big-M forbids its arc, a limit that no route
//! reaches is lifted, and the clock is restarted. Only after all that does `exact` give up decimals.

use super::arcs::Arcs;
use super::conventions::Distance;
use super::decimal::Decimal;
use super::draft::{Draft, Site};
use super::error::Fault;
use super::scale::Scale;
use super::times::Times;
use crate::model::{Cost, Matrix, Time, Window};

/// The parts of an instance that are in cost units.
pub(super) struct Travel {
    pub distance: Matrix<Cost>,
    pub travel_time: Option<Matrix<Time>>,
    pub service: Vec<Time>,
    pub windows: Option<Vec<Window>>,
    pub route_limit: Option<Time>,
    /// The moment of the file from which times are counted.
    pub origin: Decimal,
    pub scale: Scale,
    /// The rule that was asked for, unless the figures are too large for the decimals of `exact`.
    pub rule: Distance,
    pub warnings: Vec<String>,
}

impl Travel {
    /// The travel among `sites`, where a route has at most `most_stops` customers.
    pub fn of(draft: &Draft, sites: &[Site], rule: Distance, most_stops: usize) -> Result<Self, Fault> {
        let mut arcs = Arcs::of(draft, sites, rule);
        let mut times = Times::of(sites, draft.route_limit);
        let (mut warnings, mut origin) = (Vec::new(), None);
        let scale_of = |arcs: &Arcs, times: &Times| arcs.scale().with(times.scale());
        if !scale_of(&arcs, &times).fits() {
            warnings.extend(arcs.forbid_big_m(draft, scale_of(&arcs, &times).limit()));
        }
        if !scale_of(&arcs, &times).fits() {
            let span = arcs.span(&times.service, most_stops);
            times.lift_idle_limits(scale_of(&arcs, &times).limit(), span);
            if times.scale().largest > scale_of(&arcs, &times).limit() {
                origin = times.restart_clock(span);
                warnings.extend(origin.map(|origin| {
                    format!("the windows lie too far from zero for all decimals, so times are counted from {origin}")
                }));
            }
        }
        let scale = scale_of(&arcs, &times);
        let fewest_places = times.scale().places.max(arcs.time_places());
        let coarser = (fewest_places..scale.places).rev().find(|&places| Scale { places, ..scale }.fits());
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
        let windows = times.windows(scale, || arcs.span(&times.service, most_stops));
        let (distance, travel_time) = arcs.into_matrices(scale);
        Ok(Self {
            distance,
            travel_time,
            service: times.service.iter().map(|&time| scale.apply(time)).collect(),
            windows,
            route_limit: times.route_limit.map(|limit| scale.apply(limit)),
            origin: origin.unwrap_or_default(),
            scale,
            rule,
            warnings,
        })
    }
}
