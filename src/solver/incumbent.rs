//! The heuristic's share of a solve: a little at first, and more for as long as the gap stays open.

use serde::{Deserialize, Serialize};

use super::Phase;
use super::search::Search;
use crate::heuristic::Heuristic;
use crate::model::Route;

/// The longest slice, in units of about a microsecond; snapshots are taken between slices.
const LONGEST_SLICE: u64 = 3_000_000;
/// The first slice, for each pair of customers: with a cutoff, and without.
const OPENING: (u64, u64) = (4, 10);

#[derive(Serialize, Deserialize)]
pub(super) struct Improver {
    heuristic: Heuristic,
    spent: u64,
}

impl Search<'_> {
    /// Sets the heuristic up, if the settings have one. A solution in hand stands in for its opening.
    pub fn prepare_heuristic(&mut self, seed: u64) {
        if self.settings.heuristic {
            let mut heuristic = Heuristic::new(self.instance, seed);
            let known = self.record.knowledge.best.as_ref();
            known.into_iter().for_each(|best| heuristic.offer(self.instance, &best.routes));
            self.state.improver =
                Some(Improver { heuristic, spent: known.map_or(0, |_| self.opening_effort()) });
        }
    }

    /// A cutoff already does most of what a solution would, so the heuristic then gets less.
    fn opening_effort(&self) -> u64 {
        let per_pair = if self.settings.cutoff.is_some() { OPENING.0 } else { OPENING.1 };
        per_pair * (self.instance.customer_count() as u64).pow(2) + 500
    }

    /// Runs one slice of the heuristic if one is due, and tells whether it did. `guide` holds routes
    /// that the relaxation likes, the best first; it may be empty.
    pub fn run_heuristic(&mut self, guide: &[Route]) -> bool {
        // Of the exact search's work. A solution below a cutoff is seldom far from the best.
        let share = match (self.settings.cutoff, &self.record.summary.best) {
            (Some(_), Some(_)) => 0.01,
            (Some(_), None) => 0.06,
            (None, _) => 0.25,
        };
        let due = self.opening_effort() + (share * self.state.work as f64) as u64;
        let (instance, watch) = (self.instance, self.watch);
        let Some(spent) = self.state.improver.as_ref().map(|improver| improver.spent) else { return false };
        let slice = due.saturating_sub(spent).min(LONGEST_SLICE);
        if slice <= (spent / 3).min(LONGEST_SLICE / 3) {
            return false;
        }
        let (phase, is_guided) =
            (self.enter(Phase::Heuristic), self.settings.local_search && !guide.is_empty());
        let found = self.state.improver.as_mut().and_then(|Improver { heuristic, spent }| {
            if is_guided {
                heuristic.offer(instance, guide);
            }
            heuristic.improve(instance, slice, &|| watch.must_stop());
            *spent += slice;
            heuristic.best().cloned()
        });
        found.map(|best| self.offer(best.routes));
        self.enter(phase);
        true
    }

    /// Feasible routes of the good solutions so far.
    pub fn good_routes(&self) -> Vec<Route> {
        let best = self.record.knowledge.best.iter().flat_map(|best| best.routes.clone());
        best.chain(self.state.improver.iter().flat_map(|improver| improver.heuristic.routes())).collect()
    }
}
