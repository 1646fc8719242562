//! What a route pays under some duals, and the bound that follows.
//!
//! The *price* of a route is `scale · cost − Σ π − Σ σ · coefficient`, with a dual π for each of its customers and
//! σ ≥ 0 for each row. A solution visits each customer once and meets each row. So `scale` times its cost is at least
//! `Σ π + Σ σ · right-hand side` plus the prices of its routes.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::model::{Instance, Matrix, arcs_of};
use crate::verify::checked::{Int, Wide, fit};
use crate::verify::rows::{Memory, Row, vehicles};
use crate::verify::{Fault, require};

/// No part of a route has a price of greater size, so a few such figures add up in 64 bits.
pub(crate) const LARGEST_PRICE: Int = Int(1 << 60);
/// The most that the duals times the figures of their rows add up to, so that all sums fit in 128 bits.
const LARGEST_SUM: i128 = 1 << 110;
/// The price of an arc that no route may take.
pub(crate) const BANNED: Int = Int(i64::MAX);
const MOST_TOLLS: usize = 4096;

/// Duals, each with its row.
pub(crate) struct Weighing {
    pub scale: i64,
    pub customers: Vec<i64>,
    /// The greatest dual first.
    pub rows: Vec<(Arc<Row>, i64)>,
    /// Σ π + Σ σ · right-hand side.
    pub constant: Wide,
    /// The fewest and the most routes of a solution.
    pub counts: (Wide, Wide),
}

impl Weighing {
    pub fn new(
        instance: &Instance,
        scale: i64,
        customers: Vec<i64>,
        mut rows: Vec<(Arc<Row>, i64)>,
    ) -> Result<Self, Fault> {
        require(scale >= 0, "the scale of the duals is negative")?;
        require(customers.len() == instance.customer_count(), "there is not one dual for each customer")?;
        require(rows.iter().all(|&(_, dual)| dual >= 0), "the dual of a cut is negative")?;
        rows.sort_by_key(|&(_, dual)| Reverse(dual));
        let (mut constant, mut size) = (customers.iter().copied().sum::<Wide>(), 0i128);
        for (row, dual) in &rows {
            let (side, weights) = match &**row {
                Row::Edge(row) => (
                    Wide::from(row.at_least),
                    row.terms.iter().map(|term| Wide::from(term.0).magnitude()).sum::<Wide>(),
                ),
                Row::Visits { at_least, .. } => (Wide::from(*at_least), Wide(1)),
                Row::Rank1 { rows, denominator, .. } => {
                    (-(rows.iter().map(|row| row.1).sum::<Wide>() / *denominator), Wide(1))
                }
            };
            size = size.saturating_add((weights + side.magnitude()).0.saturating_mul((*dual).into()));
            if size > LARGEST_SUM {
                return Err(too_large());
            }
            constant += side * *dual;
        }
        let (allowed, needed) =
            (instance.envelope().route_counts(), vehicles::for_load(instance, instance.customers()));
        let fewest = (*allowed.start()).max(fit(needed)).min(instance.vertex_count());
        Ok(Self { scale, customers, rows, constant, counts: (fewest.into(), (*allowed.end()).into()) })
    }

    /// The number of routes that gives the least bound at this price for each. If none is possible, any bound holds.
    pub fn worst_count(&self, price: Wide) -> Wide {
        if price >= 0 { self.counts.0 } else { self.counts.1.max(Wide(1)) }
    }

    /// In dual units, if no route has a price below `least`.
    pub fn bound(&self, least: Int) -> Wide {
        self.constant + self.worst_count(least.into()) * least
    }
}

fn too_large() -> Fault {
    Fault::Limit("its duals are too large".into())
}

/// The dual of a row that is no sum over arcs. A route gathers numerators, and pays it for each whole unit.
pub(crate) struct Toll<'a> {
    pub dual: Int,
    /// The numerators that make a unit.
    pub denominator: u16,
    /// The numerators that paying takes away.
    spent: u16,
    pub memory: &'a Memory,
}

/// Some numerators of one toll.
#[derive(Clone, Copy)]
pub(crate) struct Fraction {
    pub toll: u16,
    pub numerator: u16,
}

/// The parts of the price of a route of one vehicle type.
pub(crate) struct Prices<'a> {
    pub fixed: Int,
    pub arcs: Matrix<Int>,
    /// For each vertex. The depot's is zero.
    pub visits: Vec<Int>,
    pub tolls: Vec<Toll<'a>>,
    /// What a visit to each vertex gathers.
    pub gathers: Vec<Vec<Fraction>>,
}

impl<'a> Prices<'a> {
    /// `decisions` hold in the node, and may ban arcs.
    pub fn new(
        instance: &Instance,
        kind: usize,
        weighing: &'a Weighing,
        decisions: &[Arc<Row>],
    ) -> Result<Self, Fault> {
        let (own, size, scale) =
            (instance.vehicle_graph(kind), instance.vertex_count(), Wide::from(weighing.scale));
        let mut arcs = Matrix::from_fn(size, |tail, head| scale * own.distance(tail, head));
        let mut visits: Vec<Wide> =
            [0].iter().chain(&weighing.customers).map(|&dual| -Wide::from(dual)).collect();
        let (mut tolls, mut gathers) = (Vec::new(), vec![Vec::new(); size]);
        for &(ref row, dual) in &weighing.rows {
            let (toll, dual) = (fit(tolls.len()), Int(dual));
            match &**row {
                Row::Edge(row) => {
                    for (weight, set) in &row.terms {
                        let amount = Wide::from(dual) * *weight;
                        set.for_each(kind, size, &mut |tail, head| arcs[(tail, head)] -= amount);
                    }
                }
                _ if tolls.len() == MOST_TOLLS => {
                    return Err(Fault::Limit(format!("it has over {MOST_TOLLS} rows that are not on arcs")));
                }
                Row::Rank1 { rows, denominator, memory } => {
                    for &(customer, numerator) in rows {
                        gathers[customer].push(Fraction { toll, numerator: numerator.into() });
                    }
                    let denominator = u16::from(*denominator);
                    tolls.push(Toll { dual, denominator, spent: denominator, memory });
                }
                // Each visit to the set earns the dual, and each but the first pays it back.
                Row::Visits { set, .. } => {
                    for &customer in set {
                        visits[customer] -= dual;
                        gathers[customer].push(Fraction { toll, numerator: 1 });
                    }
                    tolls.push(Toll { dual, denominator: 2, spent: 1, memory: &Memory::Full });
                }
            }
        }
        let mut allowed = Matrix::from_fn(size, |tail, head| tail != head && own.allows_arc(tail, head));
        for row in decisions.iter().filter_map(|row| row.as_edge()).filter(|row| row.is_ban()) {
            for (_, set) in &row.terms {
                set.for_each(kind, size, &mut |tail, head| allowed[(tail, head)] = false);
            }
        }
        let fixed = scale * own.fixed_cost();
        let largest_at = |tail: usize| {
            let exit = (0..size)
                .filter(|&head| allowed[(tail, head)])
                .map(|head| arcs[(tail, head)].magnitude())
                .max();
            let paid = gathers[tail].iter().map(|fraction| tolls[usize::from(fraction.toll)].dual);
            exit.unwrap_or_default() + visits[tail].magnitude() + paid.sum::<Wide>()
        };
        let all_tolls = tolls.iter().map(|toll| toll.dual).sum::<Wide>();
        if (fixed + (0..size).map(largest_at).sum::<Wide>()).max(all_tolls) > LARGEST_PRICE {
            return Err(too_large());
        }
        let arcs = Matrix::from_fn(size, |i, j| if allowed[(i, j)] { arcs[(i, j)].narrow() } else { BANNED });
        let visits = visits.into_iter().map(Wide::narrow).collect();
        Ok(Self { fixed: fixed.narrow(), arcs, visits, tolls, gathers })
    }

    /// Adds a visit to the numerators that a path `holds` of each toll, and gives what it pays.
    #[inline]
    pub fn gather(&self, holds: &mut [u16], vertex: usize) -> Int {
        let mut paid = Int(0);
        for &Fraction { toll, numerator } in &self.gathers[vertex] {
            let (toll, held) = (&self.tolls[usize::from(toll)], &mut holds[usize::from(toll)]);
            let gathered = Int::from(*held) + numerator;
            let is_whole = gathered >= toll.denominator;
            *held = fit(if is_whole { gathered - toll.spent } else { gathered }.0);
            paid += toll.dual.when(is_whole);
        }
        paid
    }

    /// The price of a route that repeats no customer, if it is at most `limit` and no arc is banned.
    /// `holds` is room for one figure for each toll.
    pub fn within(&self, route: &[usize], limit: Int, holds: &mut [u16]) -> Option<Int> {
        let mut price = self.fixed;
        for (tail, head) in arcs_of(route) {
            price += Some(self.arcs[(tail, head)]).filter(|&arc| arc != BANNED)? + self.visits[head];
        }
        if price <= limit {
            holds.fill(0);
            price += route.iter().map(|&customer| self.gather(holds, customer)).sum::<Int>();
        }
        (price <= limit).then_some(price)
    }
}
