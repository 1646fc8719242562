//! What a file says, whatever its format: its sites, vehicles and matrices, still in its own units.
//!
//! A reader fills a [`Draft`], and rounds nothing in it. Whatever a format can state needs a field here.

pub(super) mod forbidden;
pub(super) mod lengths;
pub(super) mod listed;
mod vehicles;

use serde::{Deserialize, Serialize};

use crate::formats::settings::conventions::Distance;
use crate::formats::settings::problem::Objective;
use crate::formats::text::decimal::Decimal;
use crate::formats::text::error::Fault;
use crate::formats::text::lines::Span;
use crate::formats::text::units::Unit;
use crate::model::Fleet;
use lengths::{Lengths, Metric, Point};
use listed::Listed;
pub(super) use vehicles::TypeDraft;

/// A depot or a customer. Either all sites of a draft have a point or none has, and likewise for windows.
#[derive(Clone, Debug, Default)]
pub(super) struct Site {
    pub point: Option<Point>,
    pub demand: Decimal,
    pub service: Decimal,
    /// Its end may be infinite.
    pub window: Option<[Decimal; 2]>,
    /// What it costs to leave it out; `None` if it must be served.
    pub penalty: Option<Decimal>,
    /// A table's cell with the vehicle types that may serve it, and the line of that cell.
    pub allowed_types: Option<(usize, String)>,
    /// The number by which the file knows it.
    pub number: Option<usize>,
    /// Its id in a table.
    pub id: Option<String>,
    pub name: Option<String>,
}

/// Whose solution files go with an instance file, beside CVRPLIB's and LKH's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Dialect {
    Common,
    Cordeau,
    PyVrp { lists_vehicles: bool },
}

/// Where the travel times come from.
#[derive(Clone, Debug)]
pub(super) enum TravelTimes {
    /// Each is the rounded length of its arc.
    AsLengths,
    /// From a matrix.
    Listed(Listed),
    /// This much for each unit of the rounded length.
    Paced(f64),
}

/// The content of an instance file, in the file's units.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub name: Option<String>,
    /// The first depot, the customers, and the other depots.
    pub sites: Vec<Site>,
    pub other_depots: usize,
    /// Whether their points are longitude and latitude.
    pub is_on_globe: bool,
    /// Whether their windows were written as clock times, and so are minutes since midnight.
    pub has_clock: bool,
    /// That of a table's times, if it is known.
    pub time_unit: Option<Unit>,
    pub lengths: Lengths,
    pub travel_times: TravelTimes,
    /// What `distance = "auto"` stands for, unless it erases the distances.
    pub rounding: Distance,
    /// Whether the file names that rounding, as a table cannot.
    pub states_rounding: bool,
    /// The optimal or best known cost that a remark gives.
    pub stated_optimum: Option<Decimal>,
    /// That of each type that has none of its own. It may be infinite.
    pub capacity: Option<Decimal>,
    /// There is at least one.
    pub vehicle_types: Vec<TypeDraft>,
    /// Whether they come from the settings, and not from the file.
    pub has_set_types: bool,
    /// The limit on the routes of all types together.
    pub fleet: Fleet,
    pub objective: Objective,
    pub dialect: Dialect,
    /// What the reader guessed, or found odd.
    pub warnings: Vec<String>,
}

/// The rounding under which the optima of instances with coordinates and time windows are published.
pub(super) const WINDOWED_ROUNDING: Distance = Distance::Trunc(1);

pub(super) fn window(opens: Span<'_>, closes: Span<'_>) -> Result<[Decimal; 2], Fault> {
    let window = [opens.unbounded("the start of a window")?, closes.unbounded("the end of a window")?];
    check_window(window, closes.line)
}

pub(super) fn check_window([from, to]: [Decimal; 2], line: usize) -> Result<[Decimal; 2], Fault> {
    if from >= Decimal::HUGE {
        Err(Fault::at(line, "the time window never opens"))
    } else if from.exceeds(to) {
        Err(Fault::at(line, format!("the time window closes at {to}, before it opens at {from}")))
    } else {
        Ok([from, to])
    }
}

/// Refuses a depot with a demand, which is most likely a customer; `line` gives that demand.
pub(super) fn check_depot(depot: &Site, line: usize, why_depot: &str) -> Result<(), Fault> {
    if depot.demand != Decimal::ZERO {
        let cause =
            format!("the depot ({why_depot}) has a demand of {}, but it must have none", depot.demand);
        return Err(Fault::at(line, cause));
    }
    Ok(())
}

impl Draft {
    /// Sites in the plane, with one depot and nothing said about vehicles.
    pub fn planar(sites: Vec<Site>) -> Self {
        let windowed = sites.iter().any(|site| site.window.is_some());
        Self {
            name: None,
            sites,
            other_depots: 0,
            is_on_globe: false,
            has_clock: false,
            time_unit: None,
            lengths: Lengths::Measured(Metric::Euclidean),
            travel_times: TravelTimes::AsLengths,
            rounding: if windowed { WINDOWED_ROUNDING } else { Distance::Round(0) },
            states_rounding: false,
            stated_optimum: None,
            capacity: None,
            vehicle_types: vec![TypeDraft::at(0)],
            has_set_types: false,
            fleet: Fleet::Unlimited,
            objective: Objective::Cost,
            dialect: Dialect::Common,
            warnings: Vec::new(),
        }
    }

    /// The first depot and the customers.
    pub fn vertex_count(&self) -> usize {
        self.sites.len() - self.other_depots
    }
}
