//! Bidirectional labeling (Righini and Salani 2006).
//!
//! The direction that has taken fewer steps advances, until their resources together pass the horizon; so
//! the midpoint moves with each dual solution. Every route is then a forward and a backward path that both
//! lie in finished layers, and `concatenation` finds the cheapest.
//!
//! Where the first level runs out long before the main resource does, half of the horizon still holds whole routes. The
//! directions are then parted by that level. Both label to the horizon: forward up to about half of its
//! limit, and backward until a label has passed the rest.
//!
//! Fixing and enumeration need labels on both sides of every arc. For them each direction goes on to the
//! horizon, with the other's labels as its completion bounds.

use std::ops::Range;
use std::sync::Arc;

use super::buckets::BucketWidth;
use super::network::Network;
use super::one_direction::{CompletionTest, Keep, Labeling, LevelLimits};
use crate::pricing::problem::{Direction, Price};
use crate::pricing::work::{Abort, Tally};

/// The labels above which concatenation and fixing are worth sharing between threads.
const SHARED_LABELS: usize = 1_000;
/// The steps of one direction at which each gets a thread. With more, they share each pass instead.
const SHARED_DIRECTION_STEPS: Range<u64> = 5_000..1_000_000;
/// With more vertices than this, directions that a level parts get a thread each.
const SHARED_VERTICES: usize = 50;
/// In a turn, both directions label until they are this far past the steps of the one behind: by a
/// third, and a few more to get started. Longer turns need fewer handovers, and balance less well.
const TURN_DIVISOR: u64 = 3;
const TURN_BASE_STEPS: u64 = 1_000;
/// The forward share of such a level. The backward labels go one visit beyond theirs, so it is over a half.
const FORWARD_SHARE: f64 = 0.55;

/// The labels of both directions.
pub(crate) struct Bidirectional<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> {
    pub forward: Labeling<'a, NG, CUTS, LEVELS>,
    /// `None` in a symmetric network.
    backward: Option<Labeling<'a, NG, CUTS, LEVELS>>,
    /// Those of concatenation, fixing and enumeration.
    pub steps_beyond_labeling: u64,
    /// The least main resource that the forward labels lacked when the directions met, if that parted them and is within
    /// the horizon. It is known once they have gone on.
    pub meeting_point: Option<i64>,
}

impl<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> Bidirectional<'a, NG, CUTS, LEVELS> {
    /// Prepares at most `buckets` buckets at each vertex.
    pub fn new(network: Network<'a, NG, CUTS, LEVELS>, keep: Keep, buckets: usize) -> Self {
        let network = Arc::new(network);
        let width = BucketWidth::dividing(network.horizon, buckets);
        let labeling = |direction| Labeling::new(Arc::clone(&network), direction, keep, width);
        Self {
            forward: labeling(Direction::Forward),
            backward: (!network.symmetric).then(|| labeling(Direction::Backward)),
            steps_beyond_labeling: 0,
            meeting_point: None,
        }
    }

    pub fn network(&self) -> &Network<'a, NG, CUTS, LEVELS> {
        &self.forward.network
    }

    pub fn backward(&self) -> &Labeling<'a, NG, CUTS, LEVELS> {
        self.backward.as_ref().unwrap_or(&self.forward)
    }

    pub fn steps(&self) -> u64 {
        let backward = self.backward.as_ref().map_or(0, |backward| backward.steps);
        self.forward.steps + backward + self.steps_beyond_labeling
    }

    pub fn label_count(&self) -> usize {
        self.forward.label_count + self.backward.as_ref().map_or(0, |backward| backward.label_count)
    }

    /// The steps and the labels since the last call.
    pub fn take_counts(&mut self) -> (u64, Tally) {
        let (mut steps, mut tally) = (std::mem::take(&mut self.steps_beyond_labeling), Tally::default());
        for labeling in self.directions() {
            steps += std::mem::take(&mut labeling.steps);
            tally += std::mem::take(&mut labeling.tally);
        }
        (steps, tally)
    }

    fn directions(&mut self) -> impl Iterator<Item = &mut Labeling<'a, NG, CUTS, LEVELS>> {
        std::iter::once(&mut self.forward).chain(&mut self.backward)
    }

    pub fn is_worth_sharing(&self) -> bool {
        self.label_count() > SHARED_LABELS
    }

    /// The greatest first level of a forward label, if that is what parts the directions.
    pub fn level_midpoint(&self) -> Option<i64> {
        (self.forward.level_limits != LevelLimits::NONE).then_some(self.forward.level_limits.after)
    }

    pub fn has_met(&self) -> bool {
        self.forward.reach() + self.backward().reach() > self.network().horizon
    }

    /// Whether both directions have reached the horizon, and no heuristic has dropped a label.
    pub fn is_complete(&self) -> bool {
        self.forward.keep == Keep::All
            && self.level_midpoint().is_none()
            && self.forward.reach().min(self.backward().reach()) > self.network().horizon
    }

    /// Labels until the two directions meet; or, unless `bidirectional`, forward to the horizon.
    pub fn label_until_met(&mut self, bidirectional: bool, step_limit: u64) -> Result<(), Abort> {
        let horizon = self.network().horizon;
        if let Some(backward) =
            self.backward.as_mut().filter(|_| bidirectional && self.forward.network.is_led_by_level)
        {
            return label_by_level(&mut self.forward, backward, step_limit);
        }
        // Each direction finishes a first layer, which holds its label at the depot.
        self.forward.label_next_layer(None, step_limit)?;
        if let Some(backward) = &mut self.backward {
            backward.label_next_layer(None, step_limit)?;
        }
        match &mut self.backward {
            _ if !bidirectional => self.forward.label_past(horizon, None, step_limit),
            None => self.forward.label_past(horizon / 2, None, step_limit),
            Some(backward) => label_in_turns(&mut self.forward, backward, step_limit),
        }
    }

    /// After they have met, labels both directions on to the horizon, keeping only the paths that some
    /// route within `threshold` begins with.
    pub fn label_to_horizon(&mut self, threshold: Price, step_limit: u64) -> Result<(), Abort> {
        invariant!(self.has_met(), "the opposite labels are no completion bounds yet");
        let horizon = self.network().horizon;
        let midpoint = self.level_midpoint();
        self.meeting_point = Some(self.forward.reach()).filter(|&met| midpoint.is_none() && met <= horizon);
        if midpoint.is_some() {
            self.forward.restart();
        }
        let from_level = midpoint.map_or(0, |midpoint| midpoint + 1);
        let test = CompletionTest { opposite: self.backward.as_ref(), threshold, from_level };
        self.forward.label_past(horizon, Some(test), step_limit)?;
        if let Some(backward) = &mut self.backward {
            if midpoint.is_some() {
                backward.restart();
            }
            let test = CompletionTest { opposite: Some(&self.forward), threshold, from_level: 0 };
            backward.label_past(horizon, Some(test), step_limit)?;
        }
        Ok(())
    }
}

/// A forward label that a visit would take past the midpoint leaves less than the rest of the limit for
/// what follows that visit. So a backward label at the same vertex had no more before its own visit.
fn label_by_level<'a, const NG: usize, const CUTS: usize, const LEVELS: usize>(
    forward: &mut Labeling<'a, NG, CUTS, LEVELS>,
    backward: &mut Labeling<'a, NG, CUTS, LEVELS>,
    step_limit: u64,
) -> Result<(), Abort> {
    let network = Arc::clone(&forward.network);
    let midpoint = (FORWARD_SHARE * network.levels.limits[0] as f64) as i64;
    forward.level_limits.after = midpoint;
    backward.level_limits.before = network.levels.limits[0] - midpoint - 1;
    network.workers.for_each(
        network.vertices.len() > SHARED_VERTICES,
        &mut [forward, backward],
        &mut (),
        |(), _, labeling| labeling.label_past(network.horizon, None, step_limit / 2),
    )
}

/// In each turn both directions label towards the same number of steps, each within its half of the layers
/// that are left. Neither reads the other, so they can run side by side.
fn label_in_turns<'a, const NG: usize, const CUTS: usize, const LEVELS: usize>(
    forward: &mut Labeling<'a, NG, CUTS, LEVELS>,
    backward: &mut Labeling<'a, NG, CUTS, LEVELS>,
    step_limit: u64,
) -> Result<(), Abort> {
    let network = Arc::clone(&forward.network);
    let layers = forward.width.layer_of(network.horizon) + 1;
    while forward.finished_layers + backward.finished_layers < layers {
        let left = layers - forward.finished_layers - backward.finished_layers;
        let mut directions = [&mut *forward, &mut *backward];
        directions.sort_by_key(|labeling| labeling.steps);
        let target = directions[0].steps + directions[0].steps / TURN_DIVISOR + TURN_BASE_STEPS;
        let share = SHARED_DIRECTION_STEPS.contains(&target);
        network.workers.for_each(share, &mut directions, &mut (), |(), rank, labeling| {
            // An odd layer goes to the direction that is behind.
            let last = labeling.finished_layers + (left + 1 - rank) / 2;
            while labeling.finished_layers < last && labeling.steps < target {
                labeling.label_next_layer(None, step_limit / 2)?;
            }
            Ok(())
        })?;
    }
    Ok(())
}
