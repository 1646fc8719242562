//! Good solutions that differ from each other, and the crossover that mixes two of them.
//!
//! A member is ranked by its cost and by its distance from the others, as in the biased fitness of Vidal, Crainic, Gendreau,
//! Lahrichi and Rei (2012). The distance of two solutions is the number of edges in which they differ.

use std::cmp::Reverse;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};

use crate::model::{DEPOT, Instance, Solution, TypedRoute, arcs_of};

/// The most members: more resist a trap longer and converge later.
const MAX_MEMBERS: usize = 14;
/// So many of the cheapest stay, however like the others they are.
const ELITE: usize = 2;
/// A member's distance from the others is that from so many of the nearest.
const NEAREST: usize = 3;
/// Two solutions compete for one place if they differ in no more than this share of their edges.
const SIMILAR: f64 = 0.04;
/// The second parent gives up to this share of its routes: more leave more to mend.
const GIVEN_SHARE: f64 = 0.25;
/// The overlap of two routes is ranked in this many steps: enough to tell any that matter apart.
const OVERLAP_STEPS: usize = 1000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Population {
    /// Cheapest first.
    members: Vec<Solution>,
    /// From each member to each.
    distances: Vec<Vec<usize>>,
}

impl Population {
    pub fn members(&self) -> &[Solution] {
        &self.members
    }

    /// Adds `solution` in place of those that are like it, unless one of them is cheaper. Tells
    /// whether it is cheaper than all before it.
    pub fn admit(&mut self, instance: &Instance, solution: Solution) -> bool {
        let is_best = self.members.first().is_none_or(|best| solution.cost < best.cost);
        let mut distances = self.distances_to(instance, &solution);
        let most_similar = (SIMILAR * 2.0 * instance.customer_count() as f64) as usize;
        let similar: Vec<usize> =
            (0..distances.len()).filter(|&own| distances[own] <= most_similar).collect();
        if similar.first().is_some_and(|&own| self.members[own].cost < solution.cost) {
            return false;
        }
        for &member in similar.iter().rev() {
            distances.remove(member);
            self.remove(member);
        }
        let rank = self.members.partition_point(|member| member.cost < solution.cost);
        self.distances.iter_mut().zip(&distances).for_each(|(row, &distance)| row.insert(rank, distance));
        distances.insert(rank, 0);
        self.distances.insert(rank, distances);
        self.members.insert(rank, solution);
        if self.members.len() > MAX_MEMBERS {
            let ranks = self.biased_ranks();
            self.remove((ELITE..ranks.len()).max_by_key(|&own| ranks[own]).unwrap_or(MAX_MEMBERS));
        }
        is_best
    }

    fn remove(&mut self, member: usize) {
        self.members.remove(member);
        self.distances.remove(member);
        self.distances.iter_mut().for_each(|row| _ = row.remove(member));
    }

    /// Each edge counts at both its ends, unless that is the depot.
    fn distances_to(&self, instance: &Instance, solution: &Solution) -> Vec<usize> {
        let mut neighbours = vec![[DEPOT; 2]; instance.vertex_count()];
        for (tail, head) in solution.routes.iter().flat_map(|route| arcs_of(route)) {
            (neighbours[tail][1], neighbours[head][0]) = (head, tail);
        }
        let lacks = |own: usize, other| usize::from(own != DEPOT && !neighbours[own].contains(&other));
        let distance = |member: &Solution| {
            let arcs = member.routes.iter().flat_map(|route| arcs_of(route));
            arcs.map(|(tail, head)| lacks(tail, head) + lacks(head, tail)).sum()
        };
        self.members.iter().map(distance).collect()
    }

    /// For each member, a weighted sum of its ranks by cost and by distance. Less is better.
    fn biased_ranks(&self) -> Vec<usize> {
        let size = self.members.len();
        let mut by_distance: Vec<usize> = (0..size).collect();
        by_distance.sort_by_cached_key(|&member| {
            let mut row = self.distances[member].clone();
            row.sort_unstable();
            // The nearest is the member itself.
            Reverse(row.iter().take(1 + NEAREST).sum::<usize>())
        });
        let mut ranks = vec![0; size];
        for (rank, member) in by_distance.into_iter().enumerate() {
            ranks[member] = size * member + size.saturating_sub(ELITE) * rank;
        }
        ranks
    }

    /// Routes that mix two members, if there are two: some neighbouring routes of one replace the
    /// routes of the other that they overlap most. Customers may be missing or repeated.
    pub fn offspring(&self, instance: &Instance, rng: &mut Pcg64Mcg) -> Option<Vec<TypedRoute>> {
        let (size, ranks) = (Some(self.members.len()).filter(|&size| size >= 2)?, self.biased_ranks());
        let first =
            std::cmp::min_by_key(rng.random_range(0..size), rng.random_range(0..size), |&own| ranks[own]);
        let second = (first + rng.random_range(1..size)) % size;
        let (mut given, mut kept) =
            (self.members[second].partition(instance), self.members[first].partition(instance));
        let centre = rng.random_range(instance.customers());
        given.sort_by_cached_key(|TypedRoute { customers: route, .. }| {
            route.iter().map(|&customer| instance.envelope().remoteness(centre, customer)).sum::<i64>()
                / route.len() as i64
        });
        given.truncate(rng.random_range(1..=(GIVEN_SHARE * given.len() as f64).ceil() as usize));
        let mut is_given = vec![false; instance.vertex_count()];
        given.iter().flat_map(|route| &route.customers).for_each(|&customer| is_given[customer] = true);
        kept.sort_by_cached_key(|TypedRoute { customers: route, .. }| {
            OVERLAP_STEPS * route.iter().filter(|&&c| is_given[c]).count() / route.len()
        });
        kept.truncate(kept.len().saturating_sub(given.len()));
        given.append(&mut kept);
        Some(given)
    }
}
