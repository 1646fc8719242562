//! Enumeration of the elementary routes within a threshold, by GENROUTE (Baldacci, Christofides and
//! Mingozzi 2008).
//!
//! The first phase, in `half_paths`, lists the half paths of each direction. The second concatenates them:
//! every route has one arc at which it passes the reach of the forward ones or returns to the depot. Of the
//! routes through the same customers only the shortest is kept.

use std::ops::ControlFlow::Continue;

use super::half_paths::{HalfPath, HalfPaths, PathExtension};
use super::path_table::{Length, Path, PathList, PathTable};
use super::route_list::RouteList;
use crate::model::{DEPOT, Route};
use crate::pricing::labeling::{Bidirectional, LabelIndex, Match, Network};
use crate::pricing::problem::{
    Direction, EarlierDuals, MAX_EARLIER_DUALS, Price, ReducedGraph, is_elementary,
};
use crate::pricing::work::{Abort, Counted, STEPS_PER_WORK, take_values};

/// The crossings that one thread concatenates at a time.
const BATCH: usize = 64;
/// The batches whose routes are merged at once, which bounds the memory for duplicates.
const BATCHES_AT_ONCE: usize = 64;
/// The crossings are taken in groups: more foretell a failure sooner, and each reads all backward paths.
const MIN_GROUP: usize = 4096;
const MAX_GROUPS: usize = 8;
/// The routes that one thread writes out at a time.
const TRACED_BATCH: usize = 2048;
/// Backward paths are indexed in this many intervals of the resource: more skip more of those that are
/// too late, and fewer of those that are too dear.
const INTERVALS: i64 = 16;
/// The steps of offering a route to the table.
const OFFERING_STEPS: u64 = 50;
/// The steps that the second phase may take for each path allowed, so that it costs about as much as a
/// first phase that reaches its limit.
const STEPS_PER_PATH: f64 = 600.0;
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

/// What an enumeration gives.
#[derive(Default)]
pub(crate) struct Listed {
    pub routes: RouteList,
    /// The half paths of the direction that had more.
    pub paths: usize,
    pub work: u64,
}

impl Listed {
    /// With the routes of another vehicle type.
    pub fn and(self, other: Self) -> Self {
        let routes = RouteList::concat(vec![self.routes, other.routes]);
        Self { routes, paths: self.paths.max(other.paths), work: self.work + other.work }
    }
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> Bidirectional<'_, NG, CUTS, LEVELS> {
    /// The routes over the arcs of `graph` that are within `threshold`, and within those of
    /// `earlier_duals`. The labels serve as the completion bounds.
    pub fn enumerate(
        &mut self,
        graph: &ReducedGraph,
        earlier_duals: &[EarlierDuals],
        threshold: Price,
        limits: EnumerationLimits,
    ) -> Result<Listed, Abort> {
        invariant!(self.is_complete(), "completion bounds need every label");
        let mut steps = 0;
        let horizon = self.network().horizon;
        // Where the labels of two directions have met, they have about as many paths.
        let [forward_reach, backward_reach] = match self.meeting_point {
            Some(met) if !self.network().symmetric => [met - 1, horizon - met],
            _ => [horizon / 2; 2],
        };
        let extension = |direction, opposite| {
            let reach = if direction == Direction::Forward { forward_reach } else { backward_reach };
            PathExtension::new(direction, opposite, graph, earlier_duals, threshold, reach)
        };
        let ahead = extension(Direction::Forward, self.backward());
        let mut paths = 0;
        let routes = ahead.half_paths(limits.paths, &mut steps).and_then(|forward| {
            paths = forward.paths.len();
            if self.network().symmetric {
                return Halves::new(&ahead, &forward, &forward).routes(limits, &mut steps);
            }
            let backward =
                extension(Direction::Backward, &self.forward).half_paths(limits.paths, &mut steps)?;
            paths = paths.max(backward.paths.len());
            Halves::new(&ahead, &forward, &backward).routes(limits, &mut steps)
        });
        self.steps_beyond_labeling += steps;
        Ok(Listed { routes: routes?, paths, work: steps / STEPS_PER_WORK })
    }
}

/// A route as the positions of its two half paths.
#[derive(Clone, Copy)]
struct Pair {
    forward: u32,
    backward: u32,
    length: Length,
    arc_cost: Price,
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

    fn arc_cost(&self) -> Price {
        self.arc_cost
    }

    /// Nothing follows a whole route, so none is better for what it leaves.
    fn uses_no_more_than(&self, _other: &Self, _with_main: bool) -> bool {
        true
    }
}

/// What concatenation reads of a backward path.
#[derive(Clone, Copy)]
struct Rest {
    /// Among all backward paths.
    position: u32,
    first: u32,
    length: Length,
    arc_cost: Price,
    customer_hash: u64,
    earlier_costs: [Price; MAX_EARLIER_DUALS],
}

/// The backward paths that end at one vertex, side by side in memory, and in the order of the index.
#[derive(Default)]
struct Ending<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    index: LabelIndex<NG, CUTS, LEVELS>,
    rests: PathList<Rest>,
}

impl<const NG: usize, const CUTS: usize, const LEVELS: usize> Ending<NG, CUTS, LEVELS> {
    fn at_each_vertex(
        network: &Network<NG, CUTS, LEVELS>,
        backward: &HalfPaths<NG, CUTS, LEVELS>,
    ) -> Vec<Self> {
        let width = backward.paths.iter().map(|path| path.label.resource).fold(network.horizon / 2, i64::max)
            / INTERVALS
            + 1;
        let mut keys_by_vertex = vec![Vec::new(); network.vertices.len()];
        for (position, path) in backward.paths.iter().enumerate() {
            keys_by_vertex[path.end()].push((path.label.resource / width, path.label.cost, position));
        }
        let vertices: Vec<usize> = (0..network.vertices.len()).collect();
        network.workers.map_batched(1, &vertices, |&vertex| {
            let mut keys = keys_by_vertex[vertex].clone();
            keys.sort_unstable();
            let mut ending = Self {
                index: LabelIndex::with_capacity(keys.len()),
                rests: PathList::with_capacity(backward.words, keys.len()),
            };
            for (_, _, position) in keys {
                let HalfPath { label, first, length, arc_cost, customer_hash, earlier_costs, .. } =
                    backward.paths[position];
                ending.index.push(&label, &network.vertices[vertex]);
                let rest =
                    Rest { position: position as u32, first, length, arc_cost, customer_hash, earlier_costs };
                ending.rests.push(rest, backward.customers(position));
            }
            ending
        })
    }
}

/// A forward path, and an arc on which its half ends.
#[derive(Clone, Copy)]
struct Crossing {
    position: u32,
    /// Among the arcs after that path.
    arc: u32,
}

/// The half paths of both directions, ready to be concatenated.
struct Halves<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> {
    /// That of the forward paths.
    extension: &'a PathExtension<'a, NG, CUTS, LEVELS>,
    forward: &'a HalfPaths<NG, CUTS, LEVELS>,
    backward: &'a HalfPaths<NG, CUTS, LEVELS>,
    endings: Vec<Ending<NG, CUTS, LEVELS>>,
}

impl<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> Halves<'a, NG, CUTS, LEVELS> {
    fn new(
        extension: &'a PathExtension<'a, NG, CUTS, LEVELS>,
        forward: &'a HalfPaths<NG, CUTS, LEVELS>,
        backward: &'a HalfPaths<NG, CUTS, LEVELS>,
    ) -> Self {
        Self { extension, forward, backward, endings: Ending::at_each_vertex(extension.network, backward) }
    }

    fn routes(&self, limits: EnumerationLimits, steps: &mut u64) -> Result<RouteList, Abort> {
        let workers = self.extension.network.workers;
        let write_customers = |pair: &Pair, customers: &mut [u64]| {
            let forward = self.forward.customers(pair.forward as usize);
            let backward = self.backward.customers(pair.backward as usize);
            for (word, (ahead, behind)) in customers.iter_mut().zip(forward.iter().zip(backward)) {
                *word = ahead | behind;
            }
        };
        let mut table = PathTable::new(self.forward.words, false);
        let (steps_before, crossings) = (*steps, self.crossings(steps));
        // Each group is a fair sample of the crossings, so the first few foretell the whole.
        let groups = crossings.iter().map(Vec::len).sum::<usize>().div_ceil(MIN_GROUP).min(MAX_GROUPS);
        for group in 0..groups {
            let sample: Vec<Crossing> =
                crossings.iter().flatten().skip(group).step_by(groups).copied().collect();
            for part in sample.chunks(BATCH * BATCHES_AT_ONCE) {
                let batches: Vec<&[Crossing]> = part.chunks(BATCH).collect();
                let results = workers.map(batches.len() > 1, batches.len(), |batch| {
                    self.concatenate_batch(batches[batch], limits)
                })?;
                table.offer(&take_values(results, steps), write_customers, workers);
                if table.len() > limits.routes
                    || (*steps - steps_before) as f64 > STEPS_PER_PATH * limits.paths as f64
                {
                    return Err(Abort::OverLimit);
                }
            }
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

    /// Those that a completion bound admits, by the vertex at which they end: its paths then stay in the
    /// processor's cache.
    fn crossings(&self, steps: &mut u64) -> Vec<Vec<Crossing>> {
        let mut by_vertex: Vec<Vec<Crossing>> = self.endings.iter().map(|_| Vec::new()).collect();
        for (position, path) in self.forward.paths.iter().enumerate() {
            let arcs = self.extension.arcs_after(path);
            *steps += arcs.len() as u64 / 2;
            for (number, arc) in (0..).zip(arcs).filter(|(_, arc)| self.extension.ends_half(path, arc)) {
                if self.extension.may_cross(path, self.forward.customers(position), arc) {
                    by_vertex[arc.to()].push(Crossing { position: position as u32, arc: number });
                }
            }
        }
        by_vertex
    }

    fn concatenate_batch(
        &self,
        crossings: &[Crossing],
        limits: EnumerationLimits,
    ) -> Result<Counted<Vec<Pair>>, Abort> {
        let (mut pairs, mut steps) = (Vec::new(), 0);
        for &crossing in crossings {
            self.concatenate(crossing, &mut pairs, &mut steps);
            if pairs.len() > limits.routes {
                return Err(Abort::OverLimit);
            }
        }
        if self.extension.network.workers.must_stop() {
            return Err(Abort::Stopped);
        }
        steps += OFFERING_STEPS * pairs.len() as u64;
        Ok(Counted { value: pairs, steps })
    }

    /// Adds to `pairs` the routes that begin with `crossing`.
    fn concatenate(&self, crossing: Crossing, pairs: &mut Vec<Pair>, steps: &mut u64) {
        let (extension, network, position) =
            (self.extension, self.extension.network, crossing.position as usize);
        let (path, customers) = (&self.forward.paths[position], self.forward.customers(position));
        let arc = extension.arcs_after(path)[crossing.arc as usize];
        let Some(crossed) = extension.cross(path, customers, arc, steps) else { return };
        let (vertex, ending) = (arc.to(), &self.endings[arc.to()]);
        let fits = |found: usize| {
            let shared = customers
                .iter()
                .zip(ending.rests.customers(found))
                .fold(0, |shared, (ahead, behind)| shared | ahead & behind);
            // A symmetric route is listed in the direction that starts at its lower end.
            let last = || if vertex == DEPOT { path.last } else { ending.rests.paths[found].first };
            shared == 0 && (!network.symmetric || crossed.first <= last())
        };
        let query = network.leftover(&crossed.label, vertex, extension.threshold);
        let pair_with = |found: Match| {
            let rest = &ending.rests.paths[found.position as usize];
            if extension.may_concatenate(&crossed, &rest.earlier_costs) {
                pairs.push(Pair {
                    forward: position as u32,
                    backward: rest.position,
                    length: crossed.length + rest.length,
                    arc_cost: crossed.arc_cost + rest.arc_cost,
                    customer_hash: path.customer_hash ^ rest.customer_hash,
                });
            }
            Continue(query.cost)
        };
        _ = ending.index.search_among(
            network.simd,
            &query,
            &network.vertices[vertex],
            steps,
            fits,
            pair_with,
        );
    }

    fn write_out(&self, table: &PathTable<Pair>) -> RouteList {
        let pairs: Vec<&Pair> = table.undominated().map(|(pair, _)| pair).collect();
        let batches: Vec<&[&Pair]> = pairs.chunks(TRACED_BATCH).collect();
        let parts = self.extension.network.workers.map_batched(1, &batches, |batch| {
            let (mut part, mut route) = (RouteList::default(), Route::new());
            for pair in *batch {
                route.clear();
                route.extend(self.forward.trace(pair.forward as usize));
                route.reverse();
                route.extend(self.backward.trace(pair.backward as usize));
                invariant!(is_elementary(&route), "an enumerated route has a cycle");
                part.push(self.extension.network.vehicle.vehicle_type, &route);
            }
            part
        });
        RouteList::concat(parts)
    }
}
