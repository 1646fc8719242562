//! A tabu search for violated rank-1 cuts with any number of rows, and any multipliers in halves, thirds or quarters.
//!
//! With the denominator q, a route *holds* its numerators modulo q, and so does the right-hand side. Each customer is visited once,
//! so q times the violation is what the right-hand side holds, less the *waste*: what the routes hold, weighted by their values. A
//! move changes one numerator. The search keeps what each move would add to the waste, so choosing one reads no route.

use std::array::from_fn;

use super::rank1_rows::{Found, Incidence, MIN_RANK1_VIOLATION};

/// The greatest denominator, which the state of a label can count to.
pub(super) const MAX_DENOMINATOR: usize = 4;
/// The moves from each first customer. They are taken in stretches of this many, and each stretch gives its best cut.
const STRETCHES: usize = 4;
const STRETCH: usize = 15;
/// The moves for which a changed numerator stays as it is, or one more.
const TENURE: usize = 3;
/// What one more row costs a move, so that it adds none for nothing.
const ROW_COST: f32 = 0.02;
/// A walk may pass through cuts of so many rows even if it gives only smaller ones.
const ROAMING_ROWS: usize = 8;
/// Cuts of no more rows than this are enumerated elsewhere.
const TRIPLE: usize = 3;

/// A figure for each amount by which a numerator may grow.
type ByChange = [f32; MAX_DENOMINATOR];

/// A customer that may become a row.
#[derive(Clone, Copy)]
struct Candidate {
    customer: usize,
    numerator: usize,
    /// The first move that may change it again.
    free_from: usize,
}

pub(super) struct Walk<'a> {
    solution: &'a Incidence<'a>,
    denominator: usize,
    /// What a move adds to the holding of a route: by what that holds, and by its visits to the customer.
    effects: [[ByChange; MAX_DENOMINATOR]; MAX_DENOMINATOR],
    /// What the moves of each customer would add to the waste: with no rows, and now.
    first_costs: Vec<ByChange>,
    costs: Vec<ByChange>,
    /// For each route.
    held: Vec<u8>,
    candidates: Vec<Candidate>,
    waste: f32,
    /// What the right-hand side holds.
    spare: usize,
    rows: usize,
    pub steps: u64,
}

impl<'a> Walk<'a> {
    pub fn new(solution: &'a Incidence<'a>, denominator: usize) -> Self {
        let effects: [[ByChange; _]; _] = from_fn(|held| {
            from_fn(|visits| from_fn(|change| ((held + change * visits) % denominator) as f32 - held as f32))
        });
        let first_cost = |visits: &Vec<(usize, u8)>| {
            let of_route = |&(route, count): &(usize, u8), change: usize| {
                solution.support[route].0 as f32 * effects[0][usize::from(count) % denominator][change]
            };
            from_fn(|change| visits.iter().map(|visit| of_route(visit, change)).sum())
        };
        let first_costs: Vec<ByChange> = solution.visits.iter().map(first_cost).collect();
        Self {
            solution,
            denominator,
            effects,
            costs: first_costs.clone(),
            first_costs,
            held: vec![0; solution.support.len()],
            candidates: Vec::new(),
            waste: 0.0,
            spare: 0,
            rows: 0,
            steps: 0,
        }
    }

    /// Walks among the cuts on `first` and its partners, and adds some violated ones of at most `max_rows` rows to `found`.
    pub fn start_at(&mut self, first: usize, max_rows: usize, found: &mut Found) {
        let partners = &self.solution.partners[first];
        if partners.len() < TRIPLE {
            return;
        }
        self.costs.copy_from_slice(&self.first_costs);
        self.held.fill(0);
        let candidate = |&customer| Candidate { customer, numerator: 0, free_from: 0 };
        self.candidates = [first].iter().chain(partners).map(candidate).collect();
        (self.waste, self.spare, self.rows) = (0.0, 0, 0);
        let mut next = Some((0, 1));
        for stretch in 0..STRETCHES {
            let (mut best, mut merit) = (None, 0.0);
            for number in stretch * STRETCH..(stretch + 1) * STRETCH {
                let Some((position, change)) = next else { break };
                self.change(position, change);
                self.candidates[position].free_from = number + 1 + TENURE + (number + first) % 2;
                let violation = f64::from(self.spare as f32 - self.waste) / self.denominator as f64;
                let own_merit = violation / (self.rows as f64).sqrt();
                if violation > MIN_RANK1_VIOLATION
                    && (TRIPLE + 1..=max_rows).contains(&self.rows)
                    && own_merit > merit
                {
                    (best, merit) = (Some((self.numerators(), violation)), own_merit);
                }
                next = self.best_move(number, max_rows.max(ROAMING_ROWS));
            }
            // Quarters that are all even make a cut in halves.
            let is_reduced =
                |rows: &Vec<(usize, u8)>| self.denominator < 4 || rows.iter().any(|row| row.1 % 2 == 1);
            let best = best.filter(|(rows, _)| is_reduced(rows));
            found.extend(best.map(|(rows, violation)| ((rows, self.denominator as u8), violation)));
        }
    }

    /// By ascending customer.
    fn numerators(&self) -> Vec<(usize, u8)> {
        let rows = self.candidates.iter().filter(|own| own.numerator > 0);
        let mut rows: Vec<_> = rows.map(|own| (own.customer, own.numerator as u8)).collect();
        rows.sort_unstable();
        rows
    }

    /// The remainder of a `sum` that is mostly small, without a division then.
    #[inline(always)]
    fn remainder(&self, mut sum: usize) -> usize {
        sum -= usize::from(sum >= self.denominator) * self.denominator;
        if sum < self.denominator { sum } else { sum % self.denominator }
    }

    /// Adds `change` to the numerator of the candidate at `position`.
    fn change(&mut self, position: usize, change: usize) {
        let Candidate { customer, numerator: before, .. } = self.candidates[position];
        let numerator = self.remainder(before + change);
        self.candidates[position].numerator = numerator;
        self.rows = self.rows + usize::from(numerator > 0) - usize::from(before > 0);
        self.spare = self.remainder(self.spare + change);
        self.waste += self.costs[customer][change];
        for &(route, count) in &self.solution.visits[customer] {
            let before = usize::from(self.held[route]);
            let held = self.remainder(before + change * usize::from(count));
            self.held[route] = held as u8;
            let (value, members) = (self.solution.support[route].0 as f32, &self.solution.members[route]);
            let (new, old) = (&self.effects[held], &self.effects[before]);
            let shifts: [ByChange; MAX_DENOMINATOR] =
                from_fn(|visits| from_fn(|change| value * (new[visits][change] - old[visits][change])));
            for &(member, count) in members {
                let shift = shifts[self.remainder(count.into())];
                self.costs[member] = from_fn(|change| self.costs[member][change] + shift[change]);
            }
            self.steps += 2 + members.len() as u64 / 2;
        }
    }

    /// The position and the change that leave the greatest violation after the move of this `number`. The first customer stays.
    fn best_move(&mut self, number: usize, max_rows: usize) -> Option<(usize, usize)> {
        let (mut best, mut greatest) = (None, f32::MIN);
        for (position, &Candidate { customer, numerator, free_from }) in self.candidates.iter().enumerate() {
            if free_from > number || numerator == 0 && self.rows >= max_rows {
                continue;
            }
            for change in 1..self.denominator {
                let leaves = numerator + change == self.denominator;
                let score = self.remainder(self.spare + change) as f32 - self.costs[customer][change]
                    + ROW_COST * (f32::from(leaves) - f32::from(numerator == 0));
                if score > greatest && !(leaves && (position == 0 || self.rows <= TRIPLE)) {
                    (best, greatest) = (Some((position, change)), score);
                }
            }
        }
        self.steps += (self.candidates.len() * self.denominator / 2) as u64;
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cuts::row::{Memory, Rank1Cut};
    use crate::model::Instance;
    use crate::model::testing::euclidean;

    fn walk(support: &[(f64, &[usize])], customers: usize, max_rows: usize) -> Found {
        let (instance, mut found) = (Instance::new(euclidean(0, customers, 4)), Found::new());
        let solution = Incidence::new(instance.envelope(), support, usize::MAX);
        for denominator in 2..=MAX_DENOMINATOR {
            let mut walk = Walk::new(&solution, denominator);
            (1..=customers).for_each(|first| walk.start_at(first, max_rows, &mut found));
        }
        found
    }

    #[test]
    fn it_finds_the_odd_set_of_seven_customers_who_are_served_in_pairs() {
        // All 21 pairs, each a sixth of a time. No smaller set is violated, and all seven by a half.
        let pairs: Vec<[usize; 2]> = (1..=7).flat_map(|i| (1..i).map(move |j| [j, i])).collect();
        let support: Vec<(f64, &[usize])> = pairs.iter().map(|pair| (1.0 / 6.0, &pair[..])).collect();
        let all = ((1..=7).map(|customer| (customer, 1)).collect(), 2);
        assert!((walk(&support, 7, 7)[&all] - 0.5).abs() < 1e-4);
        assert!(walk(&support, 7, 6).keys().all(|(rows, _)| rows.len() <= 6));
    }

    #[test]
    fn each_violation_is_that_of_the_cut_even_where_a_route_comes_back() {
        let routes: [&[usize]; 8] =
            [&[1, 2, 1], &[2, 3, 4], &[3, 5, 6], &[4, 5, 7], &[6, 7, 1], &[2, 4, 6], &[3, 7], &[5]];
        let support: Vec<(f64, &[usize])> = routes.iter().map(|&route| (1.0 / 3.0, route)).collect();
        let found = walk(&support, 7, 12);
        assert!(found.len() >= 3, "{found:?}");
        for ((rows, denominator), violation) in found {
            let cut = Rank1Cut { rows, denominator, memory: Memory::Full };
            let activity: f64 = support.iter().map(|(value, route)| value * cut.count(route) as f64).sum();
            assert!((activity - cut.limit() as f64 - violation).abs() < 1e-4, "{cut:?}");
        }
    }
}
