//! The routes of a list as the search meets them: by ascending loss, and in a *group* for each region.
//!
//! The search covers the regions from the outermost. So a route is first of use in the outermost region that it touches, which
//! names its group. Its loss counts for the innermost one, which is its *level*.

use super::customers::Customers;
use super::incidence::Incidence;
use super::regions::{MAX_REGIONS, Regions};
use crate::pricing::{Price, RouteList};

/// The steps of putting a route in its place by loss, and into a group.
const RANKING_STEPS: u64 = 40;
const GROUPING_STEPS: u64 = 40;

/// The routes of a list within some loss, the least loss first. A route's *number* is its place here.
pub(super) struct Ranking<'a> {
    pub list: &'a RouteList,
    /// The loss and the position in the list: of the routes that have a number, and of the others.
    pub ranked: Vec<(Price, u32)>,
    waiting: Vec<(Price, u32)>,
    reach: Option<Price>,
}

impl<'a> Ranking<'a> {
    pub fn new(list: &'a RouteList, waiting: Vec<(Price, u32)>) -> Self {
        invariant!(
            waiting.iter().all(|route| route.0 >= Price::ZERO),
            "a route is cheaper than the cheapest"
        );
        Self { list, ranked: Vec::new(), waiting, reach: None }
    }

    /// Gives the routes within `loss` their numbers.
    pub fn extend(&mut self, loss: Price, steps: &mut u64) {
        if self.reach < Some(loss) {
            self.reach = Some(loss);
            let first = self.ranked.len();
            self.ranked.extend(self.waiting.extract_if(.., |route| route.0 <= loss));
            self.ranked[first..].sort_unstable();
            *steps += self.waiting.len() as u64 + RANKING_STEPS * (self.ranked.len() - first) as u64;
        }
    }

    /// Gives at least `count` routes their numbers, if there are so many.
    pub fn extend_to(&mut self, count: usize, steps: &mut u64) {
        if let Some(last) =
            count.min(self.ranked.len() + self.waiting.len()).checked_sub(self.ranked.len() + 1)
        {
            let loss = self.waiting.select_nth_unstable(last).1.0;
            self.extend(loss, steps);
        }
    }

    pub fn customers(&self, number: usize) -> impl Iterator<Item = usize> {
        self.list.customers(self.ranked[number].1 as usize)
    }
}

/// Regions, with those that each ranked route touches.
#[derive(Default)]
pub(super) struct Division {
    pub regions: Regions,
    touched: Vec<u8>,
}

impl Division {
    pub fn new(regions: Regions) -> Self {
        Self { regions, touched: Vec::new() }
    }

    #[inline(always)]
    pub fn level_of(&self, number: usize) -> usize {
        self.touched[number].trailing_zeros() as usize
    }

    /// Takes in the routes that `ranking` has gained.
    pub fn follow(&mut self, ranking: &Ranking, steps: &mut u64) {
        let new = self.touched.len()..ranking.ranked.len();
        *steps += GROUPING_STEPS / 2 * new.len() as u64;
        self.touched.extend(new.map(|number| self.regions.touched_by(ranking.customers(number))));
    }
}

/// The groups of one search, which covers the regions up to `outermost`.
#[derive(Default)]
pub(super) struct Groups<const WORDS: usize> {
    pub outermost: usize,
    /// For each region, the least loss that any solution has at the levels below it.
    pub floors: [Price; MAX_REGIONS],
    pub members: [Customers<WORDS>; MAX_REGIONS],
    matrices: [Incidence<WORDS>; MAX_REGIONS],
    /// The room for which each matrix has all its routes.
    rooms: [Option<Price>; MAX_REGIONS],
}

impl<const WORDS: usize> Groups<WORDS> {
    /// `inner_floors` has the floor of each region but the innermost, up to the outermost of this search.
    pub fn new(regions: &Regions, inner_floors: &[Price], vertices: usize) -> Self {
        let mut groups = Self { outermost: inner_floors.len(), ..Self::default() };
        groups.floors[1..=inner_floors.len()].copy_from_slice(inner_floors);
        for customer in 1..vertices {
            let members = &mut groups.members[regions.of(customer)];
            *members = members.with(customer);
        }
        groups.matrices.fill_with(|| Incidence::new(vertices));
        groups
    }

    /// Lends the matrix of `region`, with at least the routes that need no more than `room`. What a route needs is its loss,
    /// less what the floor of `region` has above that of its level.
    pub fn lend(
        &mut self,
        region: usize,
        room: Price,
        ranking: &Ranking,
        division: &Division,
        steps: &mut u64,
    ) -> Incidence<WORDS> {
        let mut matrix = std::mem::take(&mut self.matrices[region]);
        let before = self.rooms[region];
        if before >= Some(room) {
            return matrix;
        }
        // A little more saves coming back for each small step.
        let room = room + room.max(Price::ZERO) / 8;
        self.rooms[region] = Some(room);
        let count = ranking.ranked.partition_point(|route| route.0 <= room + self.floors[region]);
        let mask = u8::MAX >> (MAX_REGIONS - 1 - self.outermost);
        let own = (0..count).filter(|&number| (division.touched[number] & mask) >> region == 1);
        let need = |number: usize| {
            ranking.ranked[number].0 + self.floors[division.level_of(number)] - self.floors[region]
        };
        let mut new: Vec<(Price, usize)> = own
            .map(|number| (need(number), number))
            .filter(|own| Some(own.0) > before && own.0 <= room)
            .collect();
        new.sort_unstable();
        *steps += count as u64 + GROUPING_STEPS * new.len() as u64;
        for (need, number) in new {
            matrix.push(number as u32, need, ranking.customers(number).collect());
        }
        matrix
    }

    pub fn give_back(&mut self, region: usize, matrix: Incidence<WORDS>) {
        self.matrices[region] = matrix;
    }
}
