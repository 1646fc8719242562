//! What a file says, whatever its format, and how the conventions make an instance of it.
//!
//! Each scale is the least power of ten that makes all of its figures whole. The instance therefore
//! depends on the figures' values alone, and not on how they were written.

use super::Loaded;
use super::conventions::{Capacity, Conventions, Customers, Distance, FleetRule, Vehicles};
use super::decimal::{Decimal, power_of_ten};
use super::error::Fault;
use super::lengths::{Lengths, Metric, Point};
use super::text::Span;
use crate::model::{Fleet, Instance, InstanceData, Matrix, Window};

/// One vertex. Either all sites of a draft have a point or none has, and likewise for windows.
#[derive(Clone, Debug, Default)]
pub(super) struct Site {
    pub point: Option<Point>,
    pub demand: Decimal,
    pub service: Decimal,
    pub window: Option<[Decimal; 2]>,
}

/// The content of an instance file, in the file's units.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub name: Option<String>,
    /// The depot and then the customers.
    pub sites: Vec<Site>,
    pub lengths: Lengths,
    /// What `distance = "auto"` stands for.
    pub rounding: Distance,
    pub capacity: Option<Decimal>,
    pub route_limit: Option<Decimal>,
    pub fleet: Fleet,
}

/// The rounding under which the optima of instances with coordinates and time windows are published.
pub(super) const WINDOWED_ROUNDING: Distance = Distance::Trunc(1);

pub(super) fn window(opens: Span<'_>, closes: Span<'_>) -> Result<[Decimal; 2], Fault> {
    let [from, to] =
        [opens.non_negative("the start of a window")?, closes.non_negative("the end of a window")?];
    if from > to {
        return Err(closes.fault(format!("the time window closes at {to}, before it opens at {from}")));
    }
    Ok([from, to])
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
    /// Sites in the plane, with nothing said about vehicles.
    pub fn planar(sites: Vec<Site>) -> Self {
        let windowed = sites.iter().any(|site| site.window.is_some());
        Self {
            name: None,
            sites,
            lengths: Lengths::Measured(Metric::Euclidean),
            rounding: if windowed { WINDOWED_ROUNDING } else { Distance::Round(0) },
            capacity: None,
            route_limit: None,
            fleet: Fleet::Unlimited,
        }
    }

    /// The instance under `conventions`.
    pub fn resolve(&self, conventions: &Conventions) -> Result<Loaded, Fault> {
        let sites = self.kept_sites(conventions.customers)?;
        let (fleet, capacity) = (self.fleet(conventions)?, self.capacity(conventions.capacity)?);
        let loads = Scale::of(sites.iter().map(|site| site.demand).chain([capacity]));
        loads.check("demands and the capacity")?;
        let rule = if conventions.distance == Distance::Auto { self.rounding } else { conventions.distance };
        let (distance, times, rule) = self.distances(sites, rule)?;
        let window =
            |[opens, closes]: [Decimal; 2]| Window { opens: times.apply(opens), closes: times.apply(closes) };
        let instance = Instance::new(InstanceData {
            name: self.name.as_deref().unwrap_or_default().replace(char::is_control, " "),
            distance,
            demand: sites.iter().map(|site| loads.apply(site.demand)).collect(),
            capacity: loads.apply(capacity),
            service: sites.iter().map(|site| times.apply(site.service)).collect(),
            windows: sites.iter().map(|site| site.window.map(window)).collect(),
            route_limit: self.route_limit.map(|limit| times.apply(limit)),
            fleet,
            cost_scale: power_of_ten(times.places) as i64,
            load_scale: power_of_ten(loads.places) as i64,
            coordinates: sites.iter().map(|site| site.point.map(|[x, y]| (x.to_f64(), y.to_f64()))).collect(),
        });
        let (vehicles, fleet) = match fleet {
            Fleet::Unlimited => (Vehicles::Unlimited, FleetRule::AtMost),
            Fleet::AtMost(count) => (Vehicles::Count(count), FleetRule::AtMost),
            Fleet::Exactly(count) => (Vehicles::Count(count), FleetRule::Exactly),
        };
        let (customers, capacity) = (Customers::First(sites.len() - 1), Capacity::Given(capacity.to_f64()));
        Ok(Loaded {
            instance,
            conventions: Conventions { customers, distance: rule, vehicles, fleet, capacity },
        })
    }

    fn kept_sites(&self, customers: Customers) -> Result<&[Site], Fault> {
        match (customers, self.sites.len().saturating_sub(1)) {
            (_, 0) => Err(Fault::whole("there are no customers")),
            (Customers::All, _) => Ok(&self.sites),
            (Customers::First(kept), all) if (1..=all).contains(&kept) => Ok(&self.sites[..=kept]),
            (Customers::First(kept), all) => {
                Err(Fault::whole(format!("problem.customers is {kept}, but the file has {all} customers")))
            }
        }
    }

    fn fleet(&self, conventions: &Conventions) -> Result<Fleet, Fault> {
        let stated = match conventions.vehicles {
            Vehicles::Auto => self.fleet,
            Vehicles::Unlimited => Fleet::Unlimited,
            Vehicles::Count(count) => Fleet::AtMost(count),
        };
        match (conventions.fleet, stated) {
            (FleetRule::Exactly, Fleet::Unlimited) => Err(Fault::whole(
                "problem.fleet is \"exactly\", but the fleet is unlimited; set problem.vehicles to a number",
            )),
            (FleetRule::Exactly, Fleet::AtMost(count)) => Ok(Fleet::Exactly(count)),
            (FleetRule::AtMost, Fleet::Exactly(count)) => Ok(Fleet::AtMost(count)),
            _ => Ok(stated),
        }
    }

    fn capacity(&self, setting: Capacity) -> Result<Decimal, Fault> {
        match setting {
            Capacity::Auto => self.capacity.ok_or_else(|| {
                Fault::whole("the file gives no vehicle capacity; set problem.capacity, as in --set problem.capacity=100")
            }),
            Capacity::Given(load) => Span { line: 0, text: &load.to_string() }
                .positive("problem.capacity")
                .map_err(|fault| Fault::whole(fault.cause)),
        }
    }

    /// The distances, the scale that they share with the times, and the rule that gave them. That
    /// is `rule`, unless the figures are too large for the decimals of `exact`.
    fn distances(&self, sites: &[Site], rule: Distance) -> Result<(Matrix<i64>, Scale, Distance), Fault> {
        let points: Vec<Point> = sites.iter().filter_map(|site| site.point).collect();
        let mut lengths = self.lengths.rounded(sites.len(), &points, rule);
        let entries = || (0..sites.len()).flat_map(|tail| lengths.row(tail)).copied();
        let unit_at = |places| power_of_ten(rule.places() - places) as i64;
        let all_whole_in = |unit| entries().all(|length| length % unit == 0);
        let needed =
            (0..rule.places()).find(|&places| all_whole_in(unit_at(places))).unwrap_or(rule.places());
        let longest = Decimal::new(entries().max().unwrap_or(0), rule.places());

        let of_sites = sites.iter().flat_map(|site| site.window.into_iter().flatten().chain([site.service]));
        let times = Scale::of(of_sites.chain(self.route_limit));
        let scale = Scale { places: times.places.max(needed), largest: times.largest.max(longest) };
        let coarser = (times.places..scale.places).rev().find(|&places| Scale { places, ..scale }.fits());
        if let Some(places) = coarser.filter(|_| rule == Distance::Exact && !scale.fits()) {
            drop(lengths);
            return self.distances(sites, Distance::Round(places));
        }
        scale.check("distances and times")?;
        if scale.places != rule.places() {
            let (divisor, factor) = (unit_at(needed), power_of_ten(scale.places - needed) as i64);
            for arc in (0..sites.len()).flat_map(|tail| (0..sites.len()).map(move |head| (tail, head))) {
                lengths[arc] = lengths[arc] / divisor * factor;
            }
        }
        Ok((lengths, scale, rule))
    }
}

/// The decimals that some figures need, and the largest of them.
#[derive(Clone, Copy)]
struct Scale {
    places: u32,
    largest: Decimal,
}

impl Scale {
    fn of(figures: impl Iterator<Item = Decimal>) -> Self {
        figures.fold(Self { places: 0, largest: Decimal::ZERO }, |scale, figure| Self {
            places: scale.places.max(figure.places()),
            largest: scale.largest.max(figure),
        })
    }

    fn fits(self) -> bool {
        self.largest.units(self.places) <= Instance::MAX_FIGURE.into()
    }

    fn check(self, what: &str) -> Result<(), Fault> {
        if self.fits() {
            return Ok(());
        }
        Err(Fault::whole(format!(
            "the {what} reach {} and need {} decimals, which is past the limit of 12 digits in all; round them",
            self.largest, self.places
        )))
    }

    fn apply(self, figure: Decimal) -> i64 {
        figure.units(self.places) as i64
    }
}
