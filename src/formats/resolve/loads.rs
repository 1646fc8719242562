//! Demands and capacities as whole numbers of one unit, of which none has more than 12 digits.

use super::precision::{self, Grid};
use super::scale::Scale;
use crate::formats::text::decimal::Decimal;
use crate::formats::text::error::Fault;
use crate::model::Load;

pub(super) struct Loads {
    /// One for each vertex.
    pub demands: Vec<Load>,
    /// One for each vehicle type.
    pub capacities: Vec<Load>,
    /// The same in the file's units, before any rounding; none is infinite.
    pub stated_capacities: Vec<Decimal>,
    pub scale: Scale,
    pub warning: Option<String>,
}

impl Loads {
    /// A capacity may be infinite.
    pub fn of(demands: &[Decimal], capacities: &[Decimal]) -> Result<Self, Fault> {
        let stated_capacities: Vec<_> = capacities.iter().map(|&own| finite_capacity(own, demands)).collect();
        let mut grid = Grid::for_figures(Scale::of(demands.iter().chain(&stated_capacities).copied()));
        loop {
            let rounded: Vec<_> = demands.iter().map(|&demand| grid.used(demand)).collect();
            let limits: Vec<_> = stated_capacities.iter().map(|&own| grid.positive_limit(own)).collect();
            let scale = Scale::of(rounded.iter().chain(&limits).copied());
            let coarser = scale.finest_fitting(0..scale.places);
            if let Some(coarser) = coarser.filter(|_| grid.has_long_figures && !scale.fits()) {
                grid = grid.coarser(coarser.places);
                continue;
            }
            scale.check("demands and the capacity")?;
            let total: Decimal = demands.iter().copied().sum();
            let can_bind = capacities.iter().any(|&capacity| total > capacity);
            let whole = |figures: Vec<Decimal>| figures.into_iter().map(|load| scale.apply(load)).collect();
            let (demands, capacities) = (whole(rounded), whole(limits));
            let loads = Self { demands, capacities, stated_capacities, scale, warning: None };
            let excess = grid.excess(loads.most_stops() + 1).filter(|_| can_bind);
            let warning = excess.map(|excess| precision::warning("loads", "its capacity", excess));
            return Ok(Self { warning, ..loads });
        }
    }

    pub fn largest_capacity(&self) -> Load {
        self.capacities.iter().copied().max().unwrap_or_default()
    }

    /// The most customers that one vehicle has room for.
    pub fn most_stops(&self) -> usize {
        let mut demands = self.demands[1..].to_vec();
        demands.sort_unstable();
        let loads = demands.into_iter().scan(0, |load, demand| {
            *load += demand;
            Some(*load)
        });
        let capacity = self.largest_capacity();
        loads.take_while(|&load| load <= capacity).count()
    }
}

/// A capacity that is too large to hold is as good as the total demand, if it is no less.
fn finite_capacity(capacity: Decimal, demands: &[Decimal]) -> Decimal {
    let scale = Scale::of(demands.iter().copied().chain([capacity]));
    if (Scale { places: scale.places.min(Grid::for_figures(scale).places), ..scale }).fits() {
        return capacity;
    }
    capacity.min(demands.iter().copied().sum::<Decimal>().without_noise().max(Decimal::ONE))
}
