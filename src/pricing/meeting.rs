//! Bidirectional labeling (Righini and Salani 2006), and the routes that its halves make.
//!
//! The direction that has worked less advances, until their resources together pass the horizon;
//! so the midpoint moves with each dual solution. Every route then has one arc at which its forward
//! half leaves the finished layers or returns to the depot, and is found by a join there.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::Abort;
use super::label::Place;
use super::labeling::{Completion, Keep, Labeling};
use super::network::{Direction, Network};
use crate::model::{DEPOT, Route};

/// Routes kept for each vertex at which halves join: more give a wider choice and a slower join.
const ROUTES_PER_VERTEX: usize = 6;
/// One more is kept for every so many labels, beside which the join is cheap.
const LABELS_PER_ROUTE: usize = 10_000;
/// The same for the depot, where all routes end that labeling in one direction finds.
const ROUTES_AT_DEPOT: usize = 150;
/// Labels above which joins are worth sharing between threads.
const SHARED_JOIN_LABELS: usize = 1_000;
/// The work of one direction at which each gets a thread. With more, they share each pass instead.
const SHARED_SIDE_WORK: Range<u64> = 5_000..1_000_000;

/// The work at one vertex beyond which each further arc first asks whether to stop.
pub(super) const POLLED_WORK: u64 = 20_000;

pub(super) struct Meeting<'a, const M: usize, const B: usize> {
    pub forward: Labeling<'a, M, B>,
    /// `None` in a symmetric network.
    backward: Option<Labeling<'a, M, B>>,
    /// Spent on joins.
    pub other_work: u64,
}

impl<'a, const M: usize, const B: usize> Meeting<'a, M, B> {
    /// Prepares about `layers` layers over the whole horizon.
    pub fn new(network: &'a Network<'a, M, B>, keep: Keep, layers: usize) -> Self {
        let shift = (network.horizon as u64 / layers as u64 + 1).next_power_of_two().ilog2();
        let backward = (!network.symmetric).then(|| Labeling::new(network, Direction::Backward, keep, shift));
        Self { forward: Labeling::new(network, Direction::Forward, keep, shift), backward, other_work: 0 }
    }

    pub fn backward(&self) -> &Labeling<'a, M, B> {
        self.backward.as_ref().unwrap_or(&self.forward)
    }

    pub fn work(&self) -> u64 {
        self.other_work + self.forward.work + self.backward.as_ref().map_or(0, |backward| backward.work)
    }

    pub fn label_count(&self) -> usize {
        self.forward.label_count + self.backward.as_ref().map_or(0, |backward| backward.label_count)
    }

    pub fn is_worth_sharing(&self) -> bool {
        self.label_count() > SHARED_JOIN_LABELS
    }

    /// Labels until the two directions meet; or, unless `bidirectional`, forward to the horizon.
    pub fn meet(&mut self, bidirectional: bool, most_work: u64) -> Result<(), Abort> {
        let horizon = self.forward.network.horizon;
        // Each direction finishes a first layer, which holds its label at the depot.
        self.forward.advance(None, most_work)?;
        self.backward.iter_mut().try_for_each(|backward| backward.advance(None, most_work))?;
        let (workers, shift) = (&self.forward.network.pricer.workers, self.forward.shift);
        let Some(backward) = self.backward.as_mut().filter(|_| bidirectional) else {
            while self.forward.reach() <= if bidirectional { horizon / 2 } else { horizon } {
                self.forward.advance(None, most_work)?;
            }
            return Ok(());
        };
        // Both directions work towards the same total, side by side, each within its half of what is left.
        while let left @ 1.. = (horizon >> shift) + 1 - (self.forward.layers + backward.layers) as i64 {
            let mut sides = [&mut self.forward, &mut *backward];
            sides.sort_by_key(|side| side.work);
            let total = sides[0].work + sides[0].work / 3 + 1000;
            workers.for_each(SHARED_SIDE_WORK.contains(&total), &mut sides, &mut (), |(), rank, side| {
                let last = side.layers + (left as usize + 1 - rank) / 2;
                while side.layers < last && side.work < total {
                    side.advance(None, most_work / 2)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// After a meeting, labels both directions on to the horizon, keeping only the paths that some
    /// route of reduced cost at most `most` begins with.
    pub fn complete(&mut self, most: i64, most_work: u64) -> Result<(), Abort> {
        let horizon = self.forward.network.horizon;
        while self.forward.reach() <= horizon {
            self.forward.advance(Some(Completion { opposite: self.backward.as_ref(), most }), most_work)?;
        }
        while let Some(backward) = self.backward.as_mut().filter(|backward| backward.reach() <= horizon) {
            backward.advance(Some(Completion { opposite: Some(&self.forward), most }), most_work)?;
        }
        Ok(())
    }

    /// Routes with a reduced cost of at most `most`, cheapest first. The cheapest of all is one.
    pub fn routes(&mut self, most: i64) -> Result<Vec<(i64, Route)>, Abort> {
        let network = self.forward.network;
        let join = |vertex| self.join_at(vertex, most);
        let joined = network.pricer.workers.map(self.is_worth_sharing(), network.sites.len(), join)?;
        let mut routes = Vec::new();
        for (joins, work) in joined {
            self.other_work += work;
            for (cost, forward, backward) in joins {
                let mut route: Route = self.forward.trace(forward).collect();
                route.reverse();
                route.extend(self.backward().trace(backward));
                if network.symmetric && route.iter().rev().lt(&route) {
                    route.reverse();
                }
                routes.push((cost, route));
            }
        }
        routes.sort_unstable();
        routes.dedup();
        Ok(routes)
    }

    /// The best joins over the arcs into `vertex`, and the work of finding them.
    fn join_at(&self, vertex: usize, mut most: i64) -> Result<(Vec<Join>, u64), Abort> {
        let (forward, backward, network) = (&self.forward, self.backward(), self.forward.network);
        let (midpoint, room) = if vertex == DEPOT {
            (0, ROUTES_AT_DEPOT)
        } else {
            (
                forward.reach(),
                (ROUTES_PER_VERTEX + self.label_count() / LABELS_PER_ROUTE).min(4 * ROUTES_PER_VERTEX),
            )
        };
        let (mut best, mut work) = (BinaryHeap::new(), 0);
        for link in network.links_into(Direction::Forward, vertex) {
            if work > POLLED_WORK && network.pricer.workers.must_stop() {
                return Err(Abort::Stopped);
            }
            let shelf = &forward.shelves[link.from];
            let first =
                if link.floor >= midpoint { 0 } else { (midpoint - link.step).max(0) >> forward.shift };
            for layer in first as usize..forward.layers.min((link.limit >> forward.shift) as usize + 1) {
                let (ids, cheapest) = shelf.buckets(layer..layer + 1);
                let earliest = link.resource_after((layer as i64) << forward.shift).max(midpoint);
                let rest = link.cost + backward.cheapest_completion(vertex, earliest);
                if cheapest + rest > most {
                    continue;
                }
                work += ids.len() as u64;
                for (id, source) in (ids.start as u32..).zip(&shelf.labels[ids]) {
                    if source.cost + rest > most
                        || source.resource > link.limit
                        || link.resource_after(source.resource) < midpoint
                    {
                        continue;
                    }
                    let found = network.completion(
                        &link.cross(source),
                        backward.index(vertex),
                        (most, true),
                        &mut work,
                    );
                    let Some((other, cost)) = found else { continue };
                    best.push((
                        cost,
                        Place { vertex: link.from as u32, id },
                        Place { vertex: vertex as u32, id: other },
                    ));
                    if best.len() > room {
                        most = best.pop().map_or(most, |(dearest, ..)| dearest - 1);
                    }
                }
            }
        }
        Ok((best.into_vec(), work))
    }
}

/// A route's reduced cost, and its forward and backward labels.
type Join = (i64, Place, Place);
