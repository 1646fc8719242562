//! Russian doll search (Verfaillie, Lemaître and Schiex 1996): the losses of distant regions add up, where a plain search
//! would multiply their partial solutions.
//!
//! A *doll* is a region with all those inside it. The routes of any solution that touch a doll cover its customers, so they lose at
//! least the doll's *floor*, which a search of the doll alone proves. While the search of a larger doll is in an outer region, it
//! keeps that much of its budget back. The largest doll has all customers. Unlike the published method, this one need not search a
//! doll to its optimum: each has its share of the work, and is taken up again when there is more.

use std::ops::ControlFlow::{self, Break, Continue};

use super::groups::Division;
use super::regions::Regions;
use super::search::CoverSearch;
use crate::hard_paths::HardPath;
use crate::pricing::Price;

/// What a doll's first budget has above the floor inside it, as a share of the goal.
const FIRST_EXCESS: f64 = 0.04;
/// No search is made to raise a floor by less than this share of the goal.
const LEAST_GAIN: f64 = 0.004;
/// The work of a search grows with about this power of the excess.
const POWER: f64 = 6.0;
/// The greatest factor from one excess to the next.
const GREATEST_STEP: f64 = 1.4;
/// A search may miss the work that it was meant to have by this factor. Above that it is given up, and below it another follows.
const OVERRUN: u64 = 4;

#[derive(Clone, Copy)]
struct Doll {
    floor: Price,
    /// What its last budget had above the floor of the doll inside it, and the work of that search.
    excess: Price,
    work: u64,
    /// Whether some routes cover it for just the floor.
    is_exact: bool,
}

/// The dolls of one division, the smallest first.
pub(super) struct Nest {
    division: Division,
    dolls: Vec<Doll>,
    /// Of all its searches.
    pub work: u64,
}

impl Nest {
    /// For searches that are to come to a budget of `goal`.
    pub fn new(regions: Regions, goal: Price) -> Self {
        let doll = Doll {
            floor: Price::ZERO,
            excess: goal.scaled(FIRST_EXCESS) + Price::UNIT,
            work: 0,
            is_exact: false,
        };
        Self { dolls: vec![doll; regions.count], division: Division::new(regions), work: 0 }
    }

    /// The search has seen every solution of listed routes that loses less.
    pub fn floor(&self) -> Price {
        self.dolls.iter().map(|doll| doll.floor).fold(Price::ZERO, Price::max)
    }

    /// Raises the floor of each doll by searches that take about `work` together. It breaks off once a floor is above `goal`, or above
    /// the gap of a solution that it has found.
    pub fn advance<const WORDS: usize>(
        &mut self,
        search: &mut CoverSearch<WORDS>,
        goal: Price,
        work: u64,
    ) -> ControlFlow<()> {
        // A floor helps only once all the dolls around it have been searched again, so the outer ones get more.
        let shares: u64 =
            (1..).zip(&self.dolls).filter(|(_, doll)| !doll.is_exact).map(|(share, _)| share).sum();
        let work_of = |size: usize| work * (size as u64 + 1) / shares.max(1);
        let before = search.work();
        let flow = (0..self.dolls.len()).try_for_each(|size| self.raise(size, search, goal, work_of(size)));
        // A turn in which no search was worth making counts too, so that the next has more work.
        self.work += (search.work() - before).max(work / OVERRUN + 1);
        flow
    }

    fn raise<const WORDS: usize>(
        &mut self,
        size: usize,
        search: &mut CoverSearch<WORDS>,
        goal: Price,
        work: u64,
    ) -> ControlFlow<()> {
        let floors: Vec<Price> = self.dolls[..size].iter().map(|doll| doll.floor).collect();
        let (inside, doll) = (floors.last().copied().unwrap_or(Price::ZERO), &mut self.dolls[size]);
        doll.floor = doll.floor.max(inside);
        let start = search.work();
        while !doll.is_exact && (search.work() - start) * OVERRUN <= work {
            let (before, goal) = (search.work(), goal.min(search.gap()));
            let step = (work as f64 / (doll.work + 1) as f64).powf(1.0 / POWER);
            let least = (doll.floor + goal.scaled(LEAST_GAIN)).min(goal);
            let budget = (inside + doll.excess.scaled(step.min(GREATEST_STEP)) + Price::UNIT).min(goal);
            if budget < least && step < GREATEST_STEP {
                break;
            }
            let budget = budget.max(least);
            let floor = search.run(&mut self.division, &floors, budget, budget, before + OVERRUN * work);
            (doll.excess, doll.work) = (budget - inside, search.work() - before);
            let Continue(floor) = floor else {
                // It would have taken more, by an unknown factor.
                doll.work *= OVERRUN;
                break;
            };
            HardPath::NestedCover.note_if(inside > Price::UNIT);
            (doll.floor, doll.is_exact) = (floor, floor <= budget);
            if floor > goal.min(search.gap()) {
                return Break(());
            }
        }
        Continue(())
    }
}
