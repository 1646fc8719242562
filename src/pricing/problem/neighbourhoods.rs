//! The ng-route relaxation (Baldacci, Mingozzi and Roberti 2011).
//!
//! A path remembers a customer for as long as every vertex since has it in its neighbourhood, and
//! may not visit a customer that it remembers. Neighbourhoods of all customers make routes
//! elementary; one set shared by all makes them partially elementary. An elementary route is an ng-route
//! under any neighbourhoods, so every choice of them gives a valid bound.

use serde::{Deserialize, Serialize};

use super::bits::{none_taken, take_common_bit};
use crate::model::{DEPOT, Graph, VertexSet};

/// The most bits that a label has for its memory.
pub(crate) const MEMORY_BITS: usize = 256;
/// The neighbours that stand in for each arc of a forbidden short cycle. Cycles that pay stay among near
/// customers, so a few times their length covers nearly all of them.
const NEIGHBOURS_PER_CYCLE_ARC: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Neighbourhoods {
    /// One for each vertex. A customer's holds the customer; the depot's is empty.
    sets: Vec<VertexSet>,
}

impl Neighbourhoods {
    /// Each customer with the `size(customer) - 1` others that are least `remote`, ties to the lower number. Those
    /// with whom it can be in no cycle come last.
    fn nearest<K: Ord>(
        graph: &Graph,
        size: impl Fn(usize) -> usize,
        remote: impl Fn(usize, usize) -> K,
    ) -> Self {
        let around = |customer: usize| {
            let size = size(customer);
            let mut others: Vec<usize> = graph.customers().filter(|&other| other != customer).collect();
            if others.len() >= size {
                others.select_nth_unstable_by_key(size - 1, |&other| {
                    (graph.are_apart(customer, other), remote(customer, other), other)
                });
                others.truncate(size - 1);
            }
            others.into_iter().chain([customer]).collect()
        };
        Self { sets: [VertexSet::default()].into_iter().chain(graph.customers().map(around)).collect() }
    }

    pub fn by_distance(graph: &Graph, size: impl Fn(usize) -> usize) -> Self {
        Self::nearest(graph, size, |i, j| graph.distance(i, j))
    }

    /// Neighbourhoods that are at least about as strong as forbidding the cycles of `length` arcs.
    pub fn like_short_cycles(graph: &Graph, length: usize) -> Self {
        Self::by_distance(graph, |_| NEIGHBOURS_PER_CYCLE_ARC * length)
    }

    /// Prefers the customers that a route can leave for this one and come back to in time, and among
    /// those the quickest such cycles, waiting included.
    pub fn by_time(graph: &Graph, size: impl Fn(usize) -> usize) -> Self {
        let windows = graph.tight_windows();
        Self::nearest(graph, size, |i, j| {
            let (there, back) = (graph.duration(j, i), graph.duration(i, j));
            let start = windows[i].opens.max(windows[j].opens + there);
            let is_late = start > windows[i].closes || start + back > windows[j].closes;
            (is_late, there.max(windows[i].opens - windows[j].closes) + back)
        })
    }

    /// From a list of members for each customer.
    pub fn given(members: &[Vec<usize>]) -> Self {
        let sets = (1..).zip(members).map(|(customer, own)| Self::given_set(customer, own));
        Self { sets: [VertexSet::default()].into_iter().chain(sets).collect() }
    }

    pub fn given_set(customer: usize, members: &[usize]) -> VertexSet {
        members.iter().copied().chain([customer]).collect()
    }

    /// Neighbourhoods under which the `critical` customers, and no others, are visited once at most.
    pub fn with_critical(graph: &Graph, critical: impl IntoIterator<Item = usize>) -> Self {
        let critical: VertexSet = critical.into_iter().collect();
        let around = |customer| critical.iter().chain([customer]).collect();
        Self { sets: [VertexSet::default()].into_iter().chain(graph.customers().map(around)).collect() }
    }

    /// Makes `customer` critical, unless `max_size` already are. Tells whether it did.
    pub fn make_critical(&mut self, customer: usize, max_size: usize) -> bool {
        let sets = &mut self.sets[1..];
        sets.iter().all(|set| set.len() <= max_size)
            && sets.iter_mut().map(|set| usize::from(set.insert(customer))).sum::<usize>() > 0
    }

    /// One for each vertex.
    pub fn of_sets(sets: Vec<VertexSet>) -> Self {
        Self { sets }
    }

    pub fn sets(&self) -> &[VertexSet] {
        &self.sets
    }

    pub fn allows(&self, route: &[usize]) -> bool {
        !cycles_of(route)
            .any(|(customer, between)| between.iter().all(|&other| self.sets[other].contains(customer)))
    }

    /// Forbids a cycle, unless some customer's neighbourhood would grow past its `max_size`. Tells whether any grew.
    pub fn forbid(&mut self, customer: usize, between: &[usize], max_size: impl Fn(usize) -> usize) -> bool {
        let has_room = |holder: usize| {
            self.sets[holder].contains(customer) || self.sets[holder].len() < max_size(holder)
        };
        between.iter().all(|&other| has_room(other))
            && between.iter().filter(|&&other| self.sets[other].insert(customer)).count() > 0
    }

    /// Keeps the nearer half of each, but at least `least` members of it.
    pub fn halve(&mut self, graph: &Graph, least: usize) {
        for (customer, set) in self.sets.iter_mut().enumerate() {
            let mut members: Vec<usize> = set.iter().collect();
            members.sort_by_key(|&other| (other != customer, graph.remoteness(customer, other)));
            *set = members.iter().copied().take(least.max(members.len() / 2)).collect();
        }
    }

    /// Gives each customer a bit that no other member of any of its neighbourhoods has. A memory
    /// then needs no renumbering from vertex to vertex, and local sets fit one word at any size of
    /// instance. A customer for whom no bit is left is not remembered, which relaxes the routes.
    pub fn bits(&self) -> Vec<Option<usize>> {
        let mut holders = vec![Vec::new(); self.sets.len()];
        for (holder, set) in self.sets.iter().enumerate() {
            set.iter().for_each(|member| holders[member].push(holder));
        }
        let mut taken = none_taken::<{ MEMORY_BITS / 64 }>(self.sets.len());
        let bit_of = |(vertex, holders): (usize, &Vec<usize>)| {
            take_common_bit(&mut taken, holders.iter().copied()).filter(|_| vertex != DEPOT)
        };
        holders.iter().enumerate().map(bit_of).collect()
    }
}

/// Each customer that `route` visits again, with the customers between two successive visits.
pub(crate) fn cycles_of(route: &[usize]) -> impl Iterator<Item = (usize, &[usize])> {
    route.iter().enumerate().filter_map(|(end, &customer)| {
        let start = route[..end].iter().rposition(|&earlier| earlier == customer)?;
        Some((customer, &route[start + 1..end]))
    })
}

pub(crate) fn is_elementary(route: &[usize]) -> bool {
    cycles_of(route).next().is_none()
}
