//! The first phase of GENROUTE: the elementary paths from the depot to the middle of the resource.
//!
//! Paths grow by one customer a round, and go on only if an opposite label completes them within the
//! gap. Of two paths through the same customers to the same end, the dearer is dropped unless it is
//! earlier. Equal costs are told apart by a fixed pseudo-random length of the arcs, the same in
//! every node: the optimal solution that is shortest by that length then loses no route to
//! dominance anywhere, whatever the branching constraints are.

use super::Abort;
use super::graph::Graph;
use super::label::Label;
use super::labeling::Labeling;
use super::network::{Direction, Link, Network, set_bit};
use super::round::Round;
use super::sieve::{MOST_SIEVES, Sieve};
use crate::model::{Cost, DEPOT, Load};

/// Paths that one thread extends at a time.
const BATCH: usize = 256;
/// Batches extended before their results are merged, which bounds the memory for candidates.
const BATCHES_AT_ONCE: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Path<const M: usize, const B: usize> {
    /// Its `parent` holds the path's own end.
    pub label: Label<M, B>,
    /// The true cost, and the length that breaks ties.
    pub length: (Cost, u64),
    pub load: Load,
    /// The reduced cost of its arcs in each sieve.
    pub sieved: [i64; MOST_SIEVES],
    /// The position of the path that it extends.
    pub before: u32,
    /// Its first customer.
    pub first: u32,
    /// A hash of its customers.
    pub key: u64,
}

impl<const M: usize, const B: usize> Path<M, B> {
    pub const START: Self = Self {
        label: Label::START,
        length: (0, 0),
        load: 0,
        sieved: [0; MOST_SIEVES],
        before: 0,
        first: 0,
        key: 0,
    };

    pub fn end(&self) -> usize {
        self.label.parent.vertex as usize
    }
}

/// Paths with the customers of each as `words` words of bits. The first is the empty one.
pub(super) struct HalfPaths<const M: usize, const B: usize> {
    pub paths: Vec<Path<M, B>>,
    sets: Vec<u64>,
    pub words: usize,
}

impl<const M: usize, const B: usize> HalfPaths<M, B> {
    pub fn new(words: usize) -> Self {
        Self { paths: Vec::new(), sets: Vec::new(), words }
    }

    pub fn set(&self, path: usize) -> &[u64] {
        &self.sets[path * self.words..(path + 1) * self.words]
    }

    pub fn push(&mut self, path: Path<M, B>, set: &[u64]) {
        self.paths.push(path);
        self.sets.extend(set);
    }

    /// The customers of a path, from its end back to the depot.
    pub fn trace(&self, path: usize) -> impl Iterator<Item = usize> {
        let paths =
            std::iter::successors(Some(&self.paths[path]), |path| Some(&self.paths[path.before as usize]));
        paths.map(Path::end).take_while(|&stop| stop != DEPOT)
    }
}

fn scramble(value: u64) -> u64 {
    let mixed = (value + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31)
}

/// A link with the vertex that it leads to.
pub(super) type Step<'a, const M: usize, const B: usize> = (&'a Link<M, B>, usize);

/// The rules by which paths grow in one direction.
pub(super) struct Growth<'a, const M: usize, const B: usize> {
    pub network: &'a Network<'a, M, B>,
    direction: Direction,
    opposite: &'a Labeling<'a, M, B>,
    steps: Vec<Vec<Step<'a, M, B>>>,
    sieves: &'a [Sieve],
    /// The greatest reduced cost of a route.
    pub most: i64,
}

impl<'a, const M: usize, const B: usize> Growth<'a, M, B> {
    pub fn new(
        direction: Direction,
        opposite: &'a Labeling<'a, M, B>,
        graph: &Graph,
        sieves: &'a [Sieve],
        most: i64,
    ) -> Self {
        let network = opposite.network;
        let mut steps = vec![Vec::new(); network.sites.len()];
        for vertex in 0..network.sites.len() {
            for link in network.links_into(direction, vertex) {
                let (tail, head) = direction.arc(link.from, vertex);
                steps[link.from].extend(graph.position(tail, head).map(|_| (link, vertex)));
            }
        }
        Self { network, direction, opposite, steps, sieves, most }
    }

    pub fn links_from(&self, path: &Path<M, B>) -> &[Step<'a, M, B>] {
        &self.steps[path.end()]
    }

    pub fn is_half(&self, resource: i64) -> bool {
        resource <= self.network.horizon / 2
    }

    pub fn half_paths(&self, most_paths: usize, work: &mut u64) -> Result<HalfPaths<M, B>, Abort> {
        let (instance, workers) = (self.network.pricer.instance, &self.network.pricer.workers);
        let words = instance.vertex_count().div_ceil(64);
        let mut all = HalfPaths::new(words);
        all.push(Path::START, &vec![0; words]);
        let mut extended = 0;
        while extended < all.paths.len() {
            let (mut next, last) = (Round::new(words), all.paths.len());
            for start in (extended..last).step_by(BATCH * BATCHES_AT_ONCE) {
                let batches = (last - start).div_ceil(BATCH).min(BATCHES_AT_ONCE);
                let results = workers.map(batches > 1, batches, |batch| {
                    let (mut paths, mut work) = (Vec::new(), 0);
                    for position in (start + batch * BATCH..last).take(BATCH) {
                        let (path, set) = (&all.paths[position], all.set(position));
                        let longer = self
                            .links_from(path)
                            .iter()
                            .filter_map(|&step| self.extend(path, set, step, &mut work));
                        paths.extend(longer.map(|longer| Path { before: position as u32, ..longer }));
                    }
                    work += 30 * paths.len() as u64;
                    if workers.must_stop() { Err(Abort::Stopped) } else { Ok((paths, work)) }
                })?;
                let (found, spent): (Vec<_>, Vec<u64>) = results.into_iter().unzip();
                *work += spent.iter().sum::<u64>();
                let write_set = |path: &Path<M, B>, set: &mut [u64]| {
                    set.copy_from_slice(all.set(path.before as usize));
                    set[path.end() / 64] |= 1 << (path.end() % 64);
                };
                next.offer(&found, write_set, instance.is_timed(), workers);
                if last + next.len() > most_paths {
                    return Err(Abort::TooHard);
                }
            }
            next.survivors().for_each(|(&path, set)| all.push(path, set));
            // Rounds grow and shrink smoothly, so one that still grows fast foretells several more.
            let (size, growth) = (next.len() as f64, (next.len() as f64 / (last - extended) as f64).min(3.0));
            if next.len() > most_paths / 50
                && growth > 1.3
                && all.paths.len() as f64 + 2.0 * size * growth * growth > most_paths as f64
            {
                return Err(Abort::TooHard);
            }
            extended = last;
        }
        Ok(all)
    }

    /// `path`, whose customers are `set`, with one more customer, if that can still begin a route.
    #[inline(always)]
    fn extend(
        &self,
        path: &Path<M, B>,
        set: &[u64],
        (link, vertex): Step<M, B>,
        work: &mut u64,
    ) -> Option<Path<M, B>> {
        if vertex == DEPOT || !self.is_half(link.resource_after(path.label.resource)) {
            return None;
        }
        let mut longer = self.cross(path, set, (link, vertex), work)?;
        self.network.completion(&longer.label, self.opposite.index(vertex), (self.most, false), work)?;
        self.network.visit(&mut longer.label, vertex);
        longer.label.parent.vertex = vertex as u32;
        longer.load += self.network.pricer.instance.demand(vertex);
        longer.key ^= scramble(vertex as u64);
        Some(longer)
    }

    /// `path` once it has crossed a link and has yet to visit its end, unless a quick test rules it out.
    #[inline(always)]
    pub fn cross(
        &self,
        path: &Path<M, B>,
        set: &[u64],
        (link, vertex): Step<M, B>,
        work: &mut u64,
    ) -> Option<Path<M, B>> {
        let (network, instance) = (self.network, self.network.pricer.instance);
        let has = |customer: usize| set[customer / 64] >> (customer % 64) & 1 == 1;
        let resource = link.resource_after(path.label.resource);
        *work += 1;
        if path.label.cost + link.cost + self.opposite.cheapest_completion(vertex, resource) > self.most
            || path.label.resource > link.limit
            || has(vertex)
            || path.load + instance.demand(vertex) > instance.capacity()
        {
            return None;
        }
        let ((tail, head), mut sieved) = (self.direction.arc(link.from, vertex), path.sieved);
        for (sieve, cost) in self.sieves.iter().zip(&mut sieved) {
            *cost += sieve.arcs[(tail, head)];
            if *cost + sieve.cheapest_completion(self.direction, vertex, network.horizon - resource)
                > sieve.most
            {
                return None;
            }
        }
        let mut label = link.cross(&path.label);
        let visited = network.sites[vertex].neighbours.iter().filter(|(other, _)| has(*other));
        visited.for_each(|&(_, bit)| set_bit(&mut label.memory, bit));
        *work += 6;
        let (low, high) = if network.symmetric { (tail.min(head), tail.max(head)) } else { (tail, head) };
        let tie = scramble((low << 16 | high) as u64) >> 16;
        let length = (path.length.0 + instance.distance(tail, head), path.length.1 + tie);
        let first = if link.from == DEPOT { vertex as u32 } else { path.first };
        Some(Path { label, length, sieved, first, ..*path })
    }

    /// Whether a path that has crossed a link, and an opposite one that ends there, fit the vehicle and
    /// pass the sieves.
    pub fn may_join(&self, path: &Path<M, B>, rest: &Path<M, B>) -> bool {
        path.load + rest.load <= self.network.pricer.instance.capacity()
            && (0..).zip(self.sieves).all(|(k, sieve)| path.sieved[k] + rest.sieved[k] <= sieve.most)
    }
}
