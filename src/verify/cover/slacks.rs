//! The slack that some routes force on a row, whatever routes complete them.
//!
//! Some rows count whole *units* of something whose total is fixed. What a route leaves of a unit is its *waste*, and
//! the row's slack is (the waste of all routes − the row's *spare*) / unit. No waste is negative and the slack is whole.
//! So the waste so far, beyond the spare and rounded up to units, is slack that is certain.

use crate::model::{DEPOT, Instance};
use crate::verify::checked::{Int, Wide};
use crate::verify::pricing::prices::Weighing;
use crate::verify::rows::{ArcSet, Row, fleet, has};

#[derive(Clone, Copy)]
struct Account {
    /// The price of one unit of slack.
    dual: i64,
    unit: Int,
    /// What can be wasted before the slack grows: less than a unit.
    spare: Int,
}

/// For a row on the entries into a set. An entry brings `weights[kind]` units, and wastes what the load there leaves.
struct Entries {
    account: usize,
    is_member: Vec<bool>,
    weights: Vec<i64>,
}

/// `(account, amount)`: what a route wastes beyond whole units.
pub(super) type Waste = (usize, Int);

pub(super) struct Slacks<'a> {
    instance: &'a Instance,
    accounts: Vec<Account>,
    entries: Vec<Entries>,
    /// For each vertex, its numerators in the accounts of rank-1 rows. A route wastes its sum, modulo the denominator.
    numerators: Vec<Vec<Waste>>,
}

impl<'a> Slacks<'a> {
    /// The bound has counted the price `least` for the fewest routes, so any more are slack too.
    pub fn new(instance: &'a Instance, weighing: &Weighing, least: Int) -> Self {
        let numerators = vec![Vec::new(); instance.vertex_count()];
        let mut slacks = Self { instance, accounts: Vec::new(), entries: Vec::new(), numerators };
        let (all, ones): (Vec<_>, _) =
            (instance.customers().collect(), vec![1; instance.vehicle_graphs().len()]);
        let capacity = Int(instance.envelope().capacity());
        slacks.open(&all, &ones, capacity, weighing.counts.0, least.0);
        for &(ref row, dual) in &weighing.rows {
            match &**row {
                Row::Rank1 { rows, denominator, .. } => {
                    for &(customer, numerator) in rows {
                        slacks.numerators[customer].push((slacks.accounts.len(), numerator.into()));
                    }
                    let (total, unit) = (rows.iter().map(|row| row.1).sum::<Int>(), Int::from(*denominator));
                    slacks.accounts.push(Account { dual, unit, spare: total % unit });
                }
                Row::Edge(row) => match (&row.terms[..], fleet::weights_of(instance, row)) {
                    ([(-1, ArcSet::Inside(set))], _) => {
                        slacks.open(set, &ones, capacity, Wide::from(row.at_least) + set.len(), dual);
                    }
                    ([(1, ArcSet::Boundary(set))], _) if row.at_least % 2 == 0 => {
                        slacks.open(set, &ones, capacity, (row.at_least / 2).into(), dual.saturating_mul(2));
                    }
                    (_, Some((weights, unit))) if weights.len() == ones.len() && row.at_least % 2 == 0 => {
                        slacks.open(&all, &weights, unit, (row.at_least / 2).into(), dual.saturating_mul(2));
                    }
                    _ => {}
                },
                Row::Visits { .. } => {}
            }
        }
        slacks
    }

    /// For "the entries into `set` bring at least `units`", if it is the load that asks for them.
    fn open(&mut self, set: &[usize], weights: &[i64], unit: Int, units: Wide, dual: i64) {
        let spare = units * unit - self.instance.load_of(set.iter().copied());
        let is_small = weights.iter().all(|weight| weight.saturating_mul(unit.0) <= 2 * Instance::MAX_FIGURE);
        if dual > 0 && (Wide(0)..unit.into()).contains(&spare) && is_small && !has(set, DEPOT) {
            let is_member = (0..self.instance.vertex_count()).map(|vertex| has(set, vertex)).collect();
            self.entries.push(Entries { account: self.accounts.len(), is_member, weights: weights.to_vec() });
            self.accounts.push(Account { dual, unit, spare: spare.narrow() });
        }
    }

    /// The price of the whole units that a route wastes, and the rest of its wastes.
    pub fn measure(&self, kind: usize, route: &[usize]) -> (i64, Vec<Waste>) {
        let (mut amounts, mut price) = (vec![Int(0); self.accounts.len()], 0i64);
        for &(account, numerator) in route.iter().flat_map(|&customer| &self.numerators[customer]) {
            amounts[account] = (amounts[account] + numerator) % self.accounts[account].unit;
        }
        for Entries { account, is_member, weights } in &self.entries {
            let (Account { dual, unit, .. }, mut waste, mut was_in) =
                (self.accounts[*account], Int(0), false);
            let brought = unit * weights[kind];
            for &customer in route {
                let is_in = is_member[customer];
                waste += brought.when(is_in & !was_in) - Int(self.instance.demand(customer)).when(is_in);
                was_in = is_in;
            }
            if waste > 0 {
                price = price.saturating_add(dual.saturating_mul((waste / unit).0));
                amounts[*account] = waste % unit;
            }
        }
        (price, amounts.into_iter().enumerate().filter(|&(_, amount)| amount > 0).collect())
    }

    /// The price of the slack that `wastes` would add.
    #[inline]
    pub fn price_of(&self, wastes: &[Waste]) -> i64 {
        wastes.iter().fold(0, |price: i64, &(account, amount)| {
            let Account { dual, spare, .. } = self.accounts[account];
            price.saturating_add(Int(dual).when(amount > spare).0)
        })
    }

    /// Adds `wastes`, or with a `sign` of −1 takes them back.
    pub fn book(&mut self, wastes: &[Waste], sign: Int) {
        for &(account, amount) in wastes {
            let Account { unit, spare, .. } = &mut self.accounts[account];
            *spare -= sign * amount;
            *spare += unit.when(*spare < 0) - unit.when(*spare >= *unit);
        }
    }
}
