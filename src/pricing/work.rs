//! The count of pricing's effort, which steers the search where other solvers read a clock.
//!
//! A *step* is a label read or half a block of labels scanned. *Work* is in units of about a microsecond,
//! like that of the rest of the solver. Neither depends on the processor or on the threads.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::hard_paths::Threshold;

/// The steps that take about a microsecond.
pub(super) const STEPS_PER_WORK: u64 = 100;
/// An exact pricing of no more work than this is not worth a heuristic.
pub(crate) const CHEAP_EXACT_WORK: Threshold<u64> = Threshold { usual: 4_000, shrunk: 0 };
/// One of more work than this for each vertex is worth putting off.
const DEAR_WORK_PER_VERTEX: Threshold<u64> = Threshold { usual: 250, shrunk: 0 };
/// The steps at one vertex beyond which each further arc first asks whether to stop. Asking reads the
/// clock, which would slow small pricings.
pub(super) const STEPS_BEFORE_POLLING: u64 = 20_000;

/// Why labeling gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    /// The solve must stop.
    Stopped,
    /// It ran past its limit on work, paths or routes.
    OverLimit,
}

/// What pricings have done, for the results alone.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub exact_pricings: u64,
    pub kept_labels: u64,
    pub dominated_labels: u64,
}

impl Tally {
    pub fn labels(self) -> u64 {
        self.kept_labels + self.dominated_labels
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.exact_pricings += other.exact_pricings;
        self.kept_labels += other.kept_labels;
        self.dominated_labels += other.dominated_labels;
    }
}

/// What the pricings of a node have cost.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Statistics {
    /// The work since the caller last took it to its own account.
    pub work: u64,
    /// Likewise. The caller takes it before a node is saved.
    #[serde(skip)]
    pub tally: Tally,
    /// The labels and the work of the last exact pricing. The next one sizes its buckets by them.
    pub exact_labels: usize,
    pub exact_work: u64,
}

impl Statistics {
    /// Whether exact pricing, in graphs of so many `vertices` in all, costs several times what any heuristic does.
    pub fn is_dear(&self, vertices: usize) -> bool {
        self.exact_work > DEAR_WORK_PER_VERTEX.get() * vertices as u64
    }

    /// A copy with nothing counted, for pricings on the side.
    pub fn afresh(self) -> Self {
        Self { work: 0, tally: Tally::default(), ..self }
    }

    /// Takes over the work and the tally of `other`.
    pub fn take_counted(&mut self, other: &mut Self) {
        self.work += other.work;
        self.tally += other.tally;
        *other = other.afresh();
    }

    /// What one of so many vehicle types is expected to take, with no work counted.
    pub(super) fn share(self, types: usize) -> Self {
        Self {
            work: 0,
            tally: Tally::default(),
            exact_labels: self.exact_labels / types,
            exact_work: self.exact_work / types as u64,
        }
    }

    /// Sums up the last pricings of the types, and takes their work over.
    pub(super) fn take_sums(&mut self, by_type: &mut [Self]) {
        *self = Self { work: self.work, tally: self.tally, ..Self::default() };
        for own in by_type {
            self.take_counted(own);
            self.exact_labels += own.exact_labels;
            self.exact_work += own.exact_work;
        }
    }
}

/// A result with the steps that it took, as a thread hands it back.
pub(super) struct Counted<T> {
    pub value: T,
    pub steps: u64,
}

/// The values of `results`, whose steps are added to `steps`.
pub(super) fn take_values<T>(results: Vec<Counted<T>>, steps: &mut u64) -> Vec<T> {
    *steps += results.iter().map(|result| result.steps).sum::<u64>();
    results.into_iter().map(|result| result.value).collect()
}
