//! The search for the rows and multipliers of violated rank-1 cuts, taken with full memory.
//!
//! Triples are enumerated. Four and five rows come from a local search, with the multipliers that
//! Pecin, Pessoa, Poggi, Uchoa and Santos (2017) proved best, but for the one set in fifths. `rank1_walk` finds others.

use std::collections::BTreeMap;

use super::rank1_walk::{MAX_DENOMINATOR, Walk};
use crate::cuts::row::{Memory, Rank1Cut};
use crate::model::{Envelope, Matrix};
use crate::workers::Workers;

/// The multipliers of a cut's rows, as fractions.
struct Multipliers {
    numerators: &'static [u8],
    denominator: u8,
}

/// Those of the cuts with more than three rows.
const MULTIPLIERS: [Multipliers; 7] = [
    Multipliers { numerators: &[2, 1, 1, 1], denominator: 3 },
    Multipliers { numerators: &[1, 1, 1, 1, 1], denominator: 3 },
    Multipliers { numerators: &[1, 1, 1, 1, 1], denominator: 2 },
    Multipliers { numerators: &[2, 2, 1, 1, 1], denominator: 4 },
    Multipliers { numerators: &[3, 1, 1, 1, 1], denominator: 4 },
    Multipliers { numerators: &[2, 2, 2, 1, 1], denominator: 3 },
    Multipliers { numerators: &[3, 3, 2, 2, 1], denominator: 4 },
];
/// Smaller violations do not pay for their row.
pub(super) const MIN_RANK1_VIOLATION: f64 = 0.02;
/// Smaller values and gains are noise from the LP solver.
const EPSILON: f64 = 1e-6;
/// A walk has this many times the partners of the other searches, since a move costs it little.
const WALK_BREADTH: usize = 2;
/// The customers are dealt into this many parts, each with its own search: more can use more threads,
/// and each sets up its own arrays.
const PARTS: usize = 4;

/// Routes with their values in a fractional solution.
pub(crate) type Support<'a> = [(f64, &'a [usize])];

/// The violations of some cuts, by their rows and denominator.
pub(super) type Found = BTreeMap<(Vec<(usize, u8)>, u8), f64>;

/// A fractional solution, arranged by customer.
pub(super) struct Incidence<'a> {
    pub support: &'a Support<'a>,
    /// For each customer, the routes that visit it and how often; and the same for each route.
    pub visits: Vec<Vec<(usize, u8)>>,
    pub members: Vec<Vec<(usize, u8)>>,
    /// The value of the routes that visit both of two customers.
    together: Matrix<f64>,
    /// For each customer, the nearest of those that share some of its routes.
    pub partners: Vec<Vec<usize>>,
    /// How many of those the searches of this module take.
    breadth: usize,
}

/// A customer's row with the numerator of its multiplier.
#[derive(Clone, Copy)]
struct WeightedRow {
    customer: usize,
    numerator: u8,
}

impl WeightedRow {
    /// A row of a subset-row cut, all of whose numerators are one.
    fn unit(customer: usize) -> Self {
        Self { customer, numerator: 1 }
    }
}

struct RowSearch<'a> {
    solution: &'a Incidence<'a>,
    /// The numerators that each route gathers from the rows in hand.
    gathered: Vec<u16>,
    /// Room for a gain for each customer, and for marking the routes that have been counted.
    gains: Vec<f64>,
    stamps: Vec<u32>,
    stamp: u32,
    found: Found,
    work: u64,
}

/// Division by 2, 3 or 4 of anything below 2¹³, as one multiplication.
#[inline]
fn divider(denominator: u8) -> impl Fn(u16) -> u32 {
    let reciprocal = [1 << 15, (1 << 16) / 3 + 1, 1 << 14][usize::from(denominator) - 2];
    move |sum| (u32::from(sum) * reciprocal) >> 16
}

impl<'a> Incidence<'a> {
    /// Rows are looked for among each customer's `breadth` nearest partners.
    pub fn new(envelope: &Envelope, support: &'a Support<'a>, breadth: usize) -> Self {
        let size = envelope.vertex_count();
        let mut visits: Vec<Vec<(usize, u8)>> = vec![Vec::new(); size];
        let mut together = Matrix::filled(size, 0.0);
        for (position, &(value, route)) in support.iter().enumerate() {
            let mut distinct = Vec::new();
            for &customer in route {
                match visits[customer].last_mut().filter(|(last, _)| *last == position) {
                    Some((_, count)) => *count = count.saturating_add(1),
                    None => {
                        visits[customer].push((position, 1));
                        distinct.push(customer);
                    }
                }
            }
            distinct.iter().for_each(|&i| distinct.iter().for_each(|&j| together[(i, j)] += value));
        }
        let partners_of = |i: usize| {
            let shares =
                |&j: &usize| j != i && together[(i, j)] > EPSILON && together[(i, j)] < 1.0 - EPSILON;
            let mut partners: Vec<usize> = envelope.customers().filter(shares).collect();
            partners.sort_by_key(|&j| envelope.remoteness(i, j) + envelope.remoteness(j, i));
            partners.truncate(breadth.saturating_mul(WALK_BREADTH));
            partners
        };
        let partners = (0..size).map(partners_of).collect();
        let mut members = vec![Vec::new(); support.len()];
        for (customer, visits) in visits.iter().enumerate() {
            visits.iter().for_each(|&(route, count)| members[route].push((customer, count)));
        }
        Self { support, visits, members, together, partners, breadth }
    }

    fn near_partners(&self, customer: usize) -> &[usize] {
        let all = &self.partners[customer];
        &all[..all.len().min(self.breadth)]
    }

    /// The violated cuts of at most `max_rows` rows, most violated first, and the steps taken.
    pub fn violated_cuts(
        &self,
        max_rows: usize,
        walks: bool,
        workers: &Workers,
    ) -> (Vec<(f64, Rank1Cut)>, u64) {
        let Ok(parts) = workers.map(true, PARTS, |part| {
            let mut search = RowSearch::new(self);
            let customers = (1 + part..self.visits.len()).step_by(PARTS);
            search.start_at(customers.clone(), max_rows);
            for denominator in (2..=MAX_DENOMINATOR).filter(|_| walks) {
                let mut walk = Walk::new(self, denominator);
                customers.clone().for_each(|first| walk.start_at(first, max_rows, &mut search.found));
                search.work += walk.steps;
            }
            Ok::<_, std::convert::Infallible>((search.found, search.work))
        });
        let work = parts.iter().map(|(_, work)| work).sum();
        let found: Found = parts.into_iter().flat_map(|(found, _)| found).collect();
        let cut = |((rows, denominator), violation)| {
            (violation, Rank1Cut { rows, denominator, memory: Memory::Full })
        };
        let mut cuts: Vec<(f64, Rank1Cut)> = found.into_iter().map(cut).collect();
        cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
        (cuts, work)
    }

    /// The routes in which `cut` counts with full memory, in ascending order.
    pub fn routes_with_a_unit(&self, cut: &Rank1Cut) -> Vec<usize> {
        let mut gathered = vec![0; self.support.len()];
        for &(customer, numerator) in &cut.rows {
            for &(route, count) in &self.visits[customer] {
                gathered[route] += u16::from(numerator) * u16::from(count);
            }
        }
        (0..gathered.len()).filter(|&route| gathered[route] >= cut.denominator.into()).collect()
    }
}

impl<'a> RowSearch<'a> {
    fn new(solution: &'a Incidence<'a>) -> Self {
        Self {
            solution,
            gathered: vec![0; solution.support.len()],
            gains: vec![0.0; solution.visits.len()],
            stamps: vec![0; solution.support.len()],
            stamp: 0,
            found: BTreeMap::new(),
            work: 0,
        }
    }

    fn start_at(&mut self, customers: impl Iterator<Item = usize>, max_rows: usize) {
        for customer in customers {
            if max_rows > 3 {
                self.record(&[WeightedRow::unit(customer)], 2, self.gain(customer, 1, 2));
            }
            let Some(triple) = self.triples_at(customer) else { continue };
            for &Multipliers { numerators, denominator } in
                MULTIPLIERS.iter().filter(|multipliers| multipliers.numerators.len() <= max_rows)
            {
                self.improve(&triple, numerators, denominator);
                self.improve(&triple[..1], numerators, denominator);
            }
        }
    }

    fn record(&mut self, rows: &[WeightedRow], denominator: u8, value: f64) {
        let limit = rows.iter().map(|row| row.numerator).sum::<u8>() / denominator;
        if value - f64::from(limit) >= MIN_RANK1_VIOLATION {
            let mut rows: Vec<_> = rows.iter().map(|row| (row.customer, row.numerator)).collect();
            rows.sort_unstable();
            self.found.insert((rows, denominator), value - f64::from(limit));
        }
    }

    /// What one more row would add to the left-hand side of the rows in hand.
    #[inline]
    fn gain(&self, customer: usize, numerator: u8, denominator: u8) -> f64 {
        let units = divider(denominator);
        let gain = |&(route, count): &(usize, u8)| {
            let held = self.gathered[route];
            self.solution.support[route].0
                * f64::from(units(held + u16::from(numerator) * u16::from(count)) - units(held))
        };
        self.solution.visits[customer].iter().map(gain).sum()
    }

    /// Takes a row in hand, and gives its gain.
    fn add(&mut self, row: WeightedRow, denominator: u8) -> f64 {
        let WeightedRow { customer, numerator } = row;
        let gain = self.gain(customer, numerator, denominator);
        self.solution.visits[customer]
            .iter()
            .for_each(|&(route, count)| self.gathered[route] += u16::from(numerator) * u16::from(count));
        gain
    }

    /// Puts a row down, and gives what it had gained.
    fn remove(&mut self, row: WeightedRow, denominator: u8) -> f64 {
        let WeightedRow { customer, numerator } = row;
        self.solution.visits[customer]
            .iter()
            .for_each(|&(route, count)| self.gathered[route] -= u16::from(numerator) * u16::from(count));
        self.gain(customer, numerator, denominator)
    }

    /// Records the violated triples of `first` and two partners, and gives the tightest.
    fn triples_at(&mut self, first: usize) -> Option<[usize; 3]> {
        let (partners, mut best) = (self.solution.near_partners(first), None);
        let (alone, mut best_value) = (self.add(WeightedRow::unit(first), 2), 0.0);
        for (position, &second) in partners.iter().enumerate() {
            let pair = alone + self.add(WeightedRow::unit(second), 2);
            for &third in &partners[..position] {
                let at_most =
                    pair + self.solution.together[(first, third)] + self.solution.together[(second, third)];
                if at_most > f64::min(best_value, 1.0 + MIN_RANK1_VIOLATION) {
                    let value = pair + self.gain(third, 1, 2);
                    self.work += self.solution.visits[third].len() as u64;
                    self.record(&[first, second, third].map(WeightedRow::unit), 2, value);
                    if value > best_value + EPSILON {
                        (best, best_value) = (Some([first, second, third]), value);
                    }
                }
            }
            self.remove(WeightedRow::unit(second), 2);
        }
        self.remove(WeightedRow::unit(first), 2);
        best
    }

    /// Chooses rows greedily from `seed`, then changes one row or swaps two multipliers while that gains.
    fn improve(&mut self, seed: &[usize], numerators: &[u8], denominator: u8) {
        let mut candidates: Vec<usize> =
            seed.iter().flat_map(|&customer| self.solution.near_partners(customer)).copied().collect();
        candidates.sort_unstable();
        candidates.dedup();
        let (mut rows, mut value) = (Vec::new(), 0.0);
        for (position, &numerator) in numerators.iter().enumerate() {
            let chosen = seed.get(position).copied();
            let Some(customer) =
                chosen.or_else(|| Some(self.best_row(&candidates, &rows, numerator, denominator)?.0))
            else {
                break;
            };
            let row = WeightedRow { customer, numerator };
            rows.push(row);
            value += self.add(row, denominator);
        }
        let mut before = f64::MIN;
        while rows.len() == numerators.len() && value > before + EPSILON {
            before = value;
            for position in 0..rows.len() {
                let held = self.remove(rows[position], denominator);
                let best = self.best_row(&candidates, &rows, rows[position].numerator, denominator);
                if let Some((customer, _)) = best.filter(|&(_, gain)| gain > held + EPSILON) {
                    rows[position].customer = customer;
                }
                value += self.add(rows[position], denominator) - held;
                value += (0..position)
                    .map(|other| self.try_swap(&mut rows, other, position, denominator))
                    .sum::<f64>();
            }
            self.record(&rows, denominator, value);
        }
        for row in rows {
            self.remove(row, denominator);
        }
    }

    fn best_row(
        &mut self,
        candidates: &[usize],
        rows: &[WeightedRow],
        numerator: u8,
        denominator: u8,
    ) -> Option<(usize, f64)> {
        // Only the routes that hold enough of a fraction gain a unit, and only by their own customers.
        let mut gains = std::mem::take(&mut self.gains);
        candidates.iter().for_each(|&customer| gains[customer] = 0.0);
        let units = divider(denominator);
        self.stamp += 1;
        for &(route, _) in rows.iter().flat_map(|row| &self.solution.visits[row.customer]) {
            let (held, (value, stops)) = (self.gathered[route], self.solution.support[route]);
            if units(held + u16::from(numerator)) > units(held)
                && std::mem::replace(&mut self.stamps[route], self.stamp) != self.stamp
            {
                stops.iter().for_each(|&customer| gains[customer] += value);
                self.work += stops.len() as u64 / 2;
            }
        }
        // Among equal gains, the customer that shares most with the rows is nearest to gaining more.
        for row in rows {
            let together = self.solution.together.row(row.customer);
            candidates.iter().for_each(|&customer| gains[customer] += EPSILON * together[customer]);
            gains[row.customer] = f64::MIN;
        }
        self.work += 2 * candidates.len() as u64;
        let best = candidates
            .iter()
            .copied()
            .filter(|&customer| gains[customer] >= 0.0)
            .max_by(|&a, &b| gains[a].total_cmp(&gains[b]));
        self.gains = gains;
        best.map(|customer| (customer, self.gain(customer, numerator, denominator)))
    }

    /// Swaps the multipliers of two rows if that gains, and gives the gain.
    fn try_swap(&mut self, rows: &mut [WeightedRow], a: usize, b: usize, denominator: u8) -> f64 {
        if rows[a].numerator == rows[b].numerator {
            return 0.0;
        }
        let mut swap = |search: &mut Self| {
            let lost = search.remove(rows[a], denominator) + search.remove(rows[b], denominator);
            (rows[a].numerator, rows[b].numerator) = (rows[b].numerator, rows[a].numerator);
            search.add(rows[a], denominator) + search.add(rows[b], denominator) - lost
        };
        let gain = swap(self);
        if gain > EPSILON { gain } else { gain + swap(self) }
    }
}
