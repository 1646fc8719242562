//! Enumeration of the elementary routes within a threshold, by GENROUTE (Baldacci, Christofides and
//! Mingozzi 2008).
//!
//! The first phase, in `half_paths`, lists the half paths of each direction. The second concatenates them:
//! every route has one arc at which it passes the middle of the resource or returns to the depot. Of the
//! routes through the same customers only the shortest is kept.

use super::bidirectional::Bidirectional;
use super::earlier_duals::EarlierDuals;
use super::graph::Graph;
use super::half_paths::{HalfPaths, PathExtension};
use super::index::LabelIndex;
use super::label::Label;
use super::network::{Direction, Network};
use super::path_table::{Length, Path, PathTable};
use super::work::{Counted, take_values};
use super::{Abort, Price, RouteList};
use crate::model::{DEPOT, Route};

/// The forward paths that one thread concatenates at a time.
const BATCH: usize = 16;
/// The batches in a group, whose routes are merged at once, which bounds the memory for duplicates.
const BATCHES_AT_ONCE: usize = 64;
/// The routes that one thread writes out at a time.
const TRACED_BATCH: usize = 2048;
/// Backward paths are indexed in this many intervals of the resource: more skip more of those that are
/// too late, and leave more blocks half empty.
const INTERVALS: i64 = 16;
/// The steps of testing a pair of half paths, and of offering a route to the table.
const PAIRING_STEPS: u64 = 4;
const OFFERING_STEPS: u64 = 20;
/// The steps that the second phase may take for each path allowed, so that it costs about as much as a
/// first phase that reaches its limit.
const STEPS_PER_PATH: f64 = 400.0;
/// Routes through the same customers turn up in many groups, so their number grows only with this power
/// of the number of groups.
const ROUTE_GROWTH: f64 = 0.7;

/// When to give an enumeration up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EnumerationLimits {
    /// The half paths of each direction.
    pub paths: usize,
    pub routes: usize,
}

impl<const NG: usize, const CUTS: usize> Bidirectional<'_, NG, CUTS> {
    /// The routes over the arcs of `graph` that are within `threshold`, and within those of
    /// `earlier_duals`. The labels serve as the completion bounds.
    pub fn enumerate(
        &mut self,
        graph: &Graph,
        earlier_duals: &[EarlierDuals],
        threshold: Price,
        limits: EnumerationLimits,
    ) -> Result<RouteList, Abort> {
        invariant!(self.is_complete(), "completion bounds need every label");
        let mut steps = 0;
        let extension =
            |direction, opposite| PathExtension::new(direction, opposite, graph, earlier_duals, threshold);
        let ahead = extension(Direction::Forward, self.backward());
        let routes = ahead.half_paths(limits.paths, &mut steps).and_then(|forward| {
            if self.network().symmetric {
                return Halves::new(&ahead, &forward, &forward).routes(limits, &mut steps);
            }
            let backward =
                extension(Direction::Backward, &self.forward).half_paths(limits.paths, &mut steps)?;
            Halves::new(&ahead, &forward, &backward).routes(limits, &mut steps)
        });
        self.steps_beyond_labeling += steps;
        routes
    }
}

/// A route as the positions of its two half paths.
#[derive(Clone, Copy)]
struct Pair {
    forward: u32,
    backward: u32,
    length: Length,
    customer_hash: u64,
}

impl Path for Pair {
    fn customer_hash(&self) -> u64 {
        self.customer_hash
    }

    fn end(&self) -> usize {
        DEPOT
    }

    fn length(&self) -> Length {
        self.length
    }

    /// Nothing follows a whole route, so none is better for being early.
    fn resource(&self) -> i64 {
        0
    }
}

/// The backward paths that end at one vertex.
#[derive(Default)]
struct Ending<const NG: usize, const CUTS: usize> {
    index: LabelIndex<NG, CUTS>,
    /// For each label of the index, the position of its path among all backward paths.
    positions: Vec<usize>,
}

impl<const NG: usize, const CUTS: usize> Ending<NG, CUTS> {
    fn at_each_vertex(network: &Network<NG, CUTS>, backward: &HalfPaths<NG, CUTS>) -> Vec<Self> {
        let width = network.horizon / 2 / INTERVALS + 1;
        let mut keys_by_vertex = vec![Vec::new(); network.vertices.len()];
        for (position, path) in backward.paths.iter().enumerate() {
            keys_by_vertex[path.end()].push((path.label.resource / width, path.label.cost, position));
        }
        network.pricer.workers.map_batched(1, &keys_by_vertex, |keys| {
            let mut keys = keys.clone();
            keys.sort_unstable();
            let positions: Vec<usize> = keys.into_iter().map(|(_, _, position)| position).collect();
            let labels: Vec<Label<NG, CUTS>> = positions.iter().map(|&at| backward.paths[at].label).collect();
            let mut index = LabelIndex::default();
            for interval in labels.chunk_by(|a, b| a.resource / width == b.resource / width) {
                index.begin_chunk(interval[0].resource / width * width, &labels);
                interval.iter().for_each(|label| index.push(label));
            }
            Self { index, positions }
        })
    }
}

/// The half paths of both directions, ready to be concatenated.
struct Halves<'a, const NG: usize, const CUTS: usize> {
    /// That of the forward paths.
    extension: &'a PathExtension<'a, NG, CUTS>,
    forward: &'a HalfPaths<NG, CUTS>,
    backward: &'a HalfPaths<NG, CUTS>,
    endings: Vec<Ending<NG, CUTS>>,
}

impl<'a, const NG: usize, const CUTS: usize> Halves<'a, NG, CUTS> {
    fn new(
        extension: &'a PathExtension<'a, NG, CUTS>,
        forward: &'a HalfPaths<NG, CUTS>,
        backward: &'a HalfPaths<NG, CUTS>,
    ) -> Self {
        Self { extension, forward, backward, endings: Ending::at_each_vertex(extension.network, backward) }
    }

    fn routes(&self, limits: EnumerationLimits, steps: &mut u64) -> Result<RouteList, Abort> {
        let workers = &self.extension.network.pricer.workers;
        let write_customers = |pair: &Pair, customers: &mut [u64]| {
            let forward = self.forward.customers(pair.forward as usize);
            let backward = self.backward.customers(pair.backward as usize);
            for (word, (ahead, behind)) in customers.iter_mut().zip(forward.iter().zip(backward)) {
                *word = ahead | behind;
            }
        };
        let mut table = PathTable::new(self.forward.words, false);
        let (steps_before, path_count) = (*steps, self.forward.paths.len());
        // Each group is a fair sample of the forward paths, so the first few foretell the whole.
        let groups = path_count.div_ceil(BATCH * BATCHES_AT_ONCE);
        for group in 0..groups {
            let positions: Vec<usize> = (group..path_count).step_by(groups).collect();
            let batches: Vec<&[usize]> = positions.chunks(BATCH).collect();
            let results = workers.map(batches.len() > 1, batches.len(), |batch| {
                self.concatenate_batch(batches[batch], limits)
            })?;
            table.offer(&take_values(results, steps), write_customers, workers);
            let whole_over_done = groups as f64 / (group + 1) as f64;
            let expected_routes = table.len() as f64 * whole_over_done.powf(ROUTE_GROWTH);
            let expected_steps = (*steps - steps_before) as f64 * whole_over_done;
            if expected_routes > limits.routes as f64 || expected_steps > STEPS_PER_PATH * limits.paths as f64
            {
                return Err(Abort::OverLimit);
            }
        }
        Ok(self.write_out(&table))
    }

    fn concatenate_batch(
        &self,
        positions: &[usize],
        limits: EnumerationLimits,
    ) -> Result<Counted<Vec<Pair>>, Abort> {
        let (mut pairs, mut steps) = (Vec::new(), 0);
        for &position in positions {
            self.concatenate(position, &mut pairs, &mut steps);
            if pairs.len() > limits.routes {
                return Err(Abort::OverLimit);
            }
        }
        if self.extension.network.pricer.workers.must_stop() {
            return Err(Abort::Stopped);
        }
        steps += OFFERING_STEPS * pairs.len() as u64;
        Ok(Counted { value: pairs, steps })
    }

    /// Adds to `pairs` the routes that begin with one forward path, and whose half ends on its next arc.
    fn concatenate(&self, position: usize, pairs: &mut Vec<Pair>, steps: &mut u64) {
        let (extension, network) = (self.extension, self.extension.network);
        let (path, customers) = (&self.forward.paths[position], self.forward.customers(position));
        for arc in extension.arcs_after(path) {
            if !extension.ends_half(path, arc) {
                continue;
            }
            let Some(crossed) = extension.cross(path, customers, arc, steps) else { continue };
            let (vertex, ending) = (arc.to(), &self.endings[arc.to()]);
            let mut tested = 0;
            let mut pair_with = |found: u32| {
                tested += 1;
                let at = ending.positions[found as usize];
                let rest = &self.backward.paths[at];
                // A symmetric route is listed in the direction that starts at its lower end.
                let last = if vertex == DEPOT { path.last } else { rest.first };
                if (!network.symmetric || crossed.first <= last)
                    && customers
                        .iter()
                        .zip(self.backward.customers(at))
                        .all(|(ahead, behind)| ahead & behind == 0)
                    && extension.may_concatenate(&crossed, rest)
                {
                    pairs.push(Pair {
                        forward: position as u32,
                        backward: at as u32,
                        length: crossed.length + rest.length,
                        customer_hash: path.customer_hash ^ rest.customer_hash,
                    });
                }
            };
            let threshold = extension.threshold;
            network.for_each_completion(
                &crossed.label,
                vertex,
                &ending.index,
                threshold,
                steps,
                &mut pair_with,
            );
            *steps += PAIRING_STEPS * tested;
        }
    }

    fn write_out(&self, table: &PathTable<Pair>) -> RouteList {
        let pairs: Vec<&Pair> = table.undominated().map(|(pair, _)| pair).collect();
        let batches: Vec<&[&Pair]> = pairs.chunks(TRACED_BATCH).collect();
        let parts = self.extension.network.pricer.workers.map_batched(1, &batches, |batch| {
            let (mut part, mut route) = (RouteList::default(), Route::new());
            for pair in *batch {
                route.clear();
                route.extend(self.forward.trace(pair.forward as usize));
                route.reverse();
                route.extend(self.backward.trace(pair.backward as usize));
                invariant!(super::elementary::is_elementary(&route), "an enumerated route has a cycle");
                part.push(&route);
            }
            part
        });
        RouteList::concat(parts)
    }
}
