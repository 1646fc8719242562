//! Separation of clique inequalities: a heavy clique among the routes that share customers.

use std::collections::BTreeSet;

use super::rank1_rows::Support;
use crate::cuts::row::CliqueCut;
use crate::model::VertexSet;

/// Smaller violations do not pay for their row.
const MIN_CLIQUE_VIOLATION: f64 = 0.02;
/// The branches of the search from each route: more find heavier cliques.
const BRANCHES: usize = 60;

struct CliqueSearch {
    /// Routes by falling value, with their customers and the routes that they conflict with.
    values: Vec<f64>,
    customers: Vec<VertexSet>,
    conflicts: Vec<Vec<bool>>,
    branches_left: usize,
    /// The heaviest clique so far, and the weight that the next must exceed.
    best: Vec<usize>,
    weight_to_beat: f64,
}

impl CliqueSearch {
    /// Branch and bound for the heaviest clique that has `members` and some of `candidates`.
    fn extend(&mut self, members: &mut Vec<usize>, weight: f64, candidates: &[usize]) {
        if weight > self.weight_to_beat {
            self.best = members.clone();
            self.weight_to_beat = weight;
        }
        let mut left: f64 = candidates.iter().map(|&route| self.values[route]).sum();
        for (position, &route) in candidates.iter().enumerate() {
            if weight + left <= self.weight_to_beat || position > 0 && self.branches_left == 0 {
                return;
            }
            self.branches_left -= usize::from(position > 0);
            let common: Vec<usize> = candidates[position + 1..]
                .iter()
                .copied()
                .filter(|&other| self.conflicts[route][other])
                .collect();
            members.push(route);
            self.extend(members, weight + self.values[route], &common);
            members.pop();
            left -= self.values[route];
        }
    }

    /// Lifts a clique: each route gives up the customers that it does not need to meet the others,
    /// the least shared first.
    fn lifted(&self, members: &[usize]) -> CliqueCut {
        let mut cores: Vec<VertexSet> = members.iter().map(|&route| self.customers[route].clone()).collect();
        let customers: VertexSet = cores.iter().flat_map(VertexSet::iter).collect();
        let mut order: Vec<usize> = customers.iter().collect();
        order.sort_by_cached_key(|&customer| cores.iter().filter(|core| core.contains(customer)).count());
        for customer in order {
            for own in 0..cores.len() {
                if cores[own].contains(customer) {
                    let rest: VertexSet = cores[own].iter().filter(|&other| other != customer).collect();
                    if cores.iter().all(|core| core.meets(&rest)) {
                        cores[own] = rest;
                    }
                }
            }
        }
        cores.sort_by_key(|core| (core.len(), core.clone()));
        let mut cut = CliqueCut { cores: Vec::new() };
        for core in cores {
            cut.cores.extend((!cut.holds(&core)).then_some(core));
        }
        cut
    }
}

/// Up to `max_cuts` cliques that `support` violates, the most violated first.
pub(crate) fn separate_cliques(support: &Support, max_cuts: usize) -> Vec<CliqueCut> {
    let mut routes = support.to_vec();
    routes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let customers: Vec<VertexSet> = routes.iter().map(|(_, route)| route.iter().copied().collect()).collect();
    let conflicts =
        customers.iter().map(|own| customers.iter().map(|other| own.meets(other)).collect()).collect();
    let values = routes.iter().map(|(value, _)| *value).collect();
    let mut search = CliqueSearch {
        values,
        customers,
        conflicts,
        branches_left: 0,
        best: Vec::new(),
        weight_to_beat: 0.0,
    };
    let (mut found, mut seen) = (Vec::new(), BTreeSet::new());
    for seed in 0..routes.len() {
        let candidates: Vec<usize> =
            (0..routes.len()).filter(|&other| other != seed && search.conflicts[seed][other]).collect();
        search.branches_left = BRANCHES;
        search.weight_to_beat = 1.0 + MIN_CLIQUE_VIOLATION;
        search.extend(&mut vec![seed], routes[seed].0, &candidates);
        let mut members = std::mem::take(&mut search.best);
        members.sort_unstable();
        if !members.is_empty() && seen.insert(members.clone()) {
            found.push((search.weight_to_beat, members));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.iter().take(max_cuts).map(|(_, members)| search.lifted(members)).collect()
}
