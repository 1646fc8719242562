//! A quick test of dominance for labels that have one level, such as the load beside the time.
//!
//! A label that remembers no other customer dominates every dearer one that has no less of either resource. Most candidates come
//! from afar, have forgotten all, and are dominated in just that way. So a vertex keeps the least such cost for each *step* of
//! the level, among the labels of its finished layers.

use super::buckets::BucketWidth;
use crate::pricing::problem::Price;

/// More steps catch more candidates, and take longer to keep.
const STEPS: usize = 64;

pub(super) struct Staircase {
    /// A candidate on each step is dominated from this cost on. They never rise from one step to the next.
    costs: [Price; STEPS],
    width: BucketWidth,
    /// The levels and the costs that the layer in hand has added.
    waiting: Vec<(i64, Price)>,
}

impl Staircase {
    /// For levels of at most `limit`.
    pub fn new(limit: i64) -> Self {
        Self { costs: [Price::LIMIT; STEPS], width: BucketWidth::dividing(limit, STEPS), waiting: Vec::new() }
    }

    /// The cost from which a candidate with this `level` is dominated. Beyond the limit the answer means nothing.
    #[inline(always)]
    pub fn cutoff(&self, level: i64) -> Price {
        self.costs[self.width.layer_of(level) % STEPS]
    }

    /// Notes that every candidate of a later layer with at least `level` is dominated from `cost` on.
    pub fn add(&mut self, level: i64, cost: Price) {
        self.waiting.push((level, cost));
    }

    pub fn finish_layer(&mut self) {
        for (level, cost) in self.waiting.drain(..) {
            let first = self.width.layer_of(level + self.width.start_of(1) - 1);
            let dearer = self.costs[first..].iter_mut().take_while(|own| **own > cost);
            dearer.for_each(|own| *own = cost);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn a_cutoff_is_the_least_cost_of_the_finished_labels_up_to_its_step() {
        let mut rng = Pcg64Mcg::seed_from_u64(1);
        for limit in [0, 1, 63, 64, 127, 128, 200, 1000] {
            let (mut staircase, mut finished) = (Staircase::new(limit), Vec::new());
            for _ in 0..30 {
                let (level, cost) =
                    (rng.random_range(0..=limit), Price::from_units(rng.random_range(-99..99)));
                staircase.add(level, cost);
                for level in 0..=limit {
                    let start = staircase.width.start_of(staircase.width.layer_of(level));
                    let dominating = finished.iter().filter(|&&(own, _)| own <= start).map(|&(_, cost)| cost);
                    assert_eq!(staircase.cutoff(level), dominating.min().unwrap_or(Price::LIMIT));
                }
                staircase.finish_layer();
                finished.push((level, cost));
            }
        }
    }
}
