//! Enumeration of the elementary routes inside the gap (Baldacci, Christofides and Mingozzi 2008).
//!
//! Paths grow by one customer a round, and go on only if a backward label completes them within the
//! gap. Of two paths through the same customers to the same end, the dearer is dropped unless it is
//! earlier. Equal costs are told apart by a fixed pseudo-random length of the arcs, the same in
//! every node: the optimal solution that is shortest by that length then loses no route to
//! dominance anywhere, whatever the branching constraints are.

use rustc_hash::FxHashMap;

use super::Abort;
use super::graph::Graph;
use super::label::Label;
use super::meeting::Meeting;
use super::network::{Direction, Link, set_bit};
use super::pool::Pool;
use crate::model::{Cost, DEPOT, Load};

/// Paths that one thread extends at a time.
const BATCH: usize = 512;
/// Batches extended before their results are merged, which bounds the memory for candidates.
const BATCHES_AT_ONCE: usize = 32;
const NONE: u32 = u32::MAX;

/// When to give an enumeration up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub paths: usize,
    pub routes: usize,
}

#[derive(Clone, Copy)]
struct Path<const M: usize, const B: usize> {
    /// Its `parent` is the path's own end, and the position of the path before it in the trail.
    label: Label<M, B>,
    /// The true cost, and the length that breaks ties.
    length: (Cost, u64),
    load: Load,
    first: u32,
    /// A hash of its customers.
    key: u64,
}

/// The paths with one number of customers.
struct Round<const M: usize, const B: usize> {
    paths: Vec<Path<M, B>>,
    /// The customers of each path as `words` words of bits.
    sets: Vec<u64>,
    words: usize,
    /// The last path under each hash, and for each path the one before it; for dominance.
    latest: FxHashMap<u64, u32>,
    earlier: Vec<u32>,
    dropped: Vec<bool>,
}

fn scramble(value: u64) -> u64 {
    let mixed = (value + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31)
}

impl<const M: usize, const B: usize> Round<M, B> {
    fn new(words: usize) -> Self {
        let (paths, sets, earlier, dropped) = Default::default();
        Self { paths, sets, words, latest: FxHashMap::default(), earlier, dropped }
    }

    fn set(&self, path: usize) -> &[u64] {
        &self.sets[path * self.words..(path + 1) * self.words]
    }

    /// Adds a path through `set` unless it is dominated, and drops those that it dominates. Without
    /// `timed` the resource is the load, which paths through the same customers share.
    fn insert(&mut self, path: Path<M, B>, set: &[u64], timed: bool) {
        let end = path.label.parent.vertex;
        let latest = self.latest.entry(path.key.wrapping_add(end.into())).or_insert(NONE);
        let beats = |a: &Path<M, B>, b: &Path<M, B>| {
            a.length < b.length && (!timed || a.label.resource <= b.label.resource)
        };
        let (mut other, mut vacant) = (*latest, None);
        while other != NONE {
            let position = other as usize;
            let rival = &self.paths[position];
            if rival.label.parent.vertex == end && self.sets[position * self.words..][..self.words] == *set {
                if beats(rival, &path) {
                    return;
                } else if beats(&path, rival) {
                    self.dropped[position] = true;
                    vacant = Some(position);
                }
            }
            other = self.earlier[position];
        }
        if let Some(position) = vacant {
            (self.paths[position], self.dropped[position]) = (path, false);
            return;
        }
        self.earlier.push(std::mem::replace(latest, self.paths.len() as u32));
        self.paths.push(path);
        self.sets.extend(set);
        self.dropped.push(false);
    }
}

impl<const M: usize, const B: usize> Meeting<'_, M, B> {
    /// The routes of reduced cost at most `most` over the arcs of `graph`. The labels are complete.
    pub fn enumerate(&mut self, graph: &Graph, most: i64, allowance: Allowance) -> Result<Pool, Abort> {
        let network = self.forward.network;
        let (instance, workers) = (network.pricer.instance, &network.pricer.workers);
        let mut links_from = vec![Vec::new(); network.sites.len()];
        for vertex in 0..network.sites.len() {
            let links = network.links_into(Direction::Forward, vertex).iter();
            for link in links.filter(|link| graph.position(link.from, vertex).is_some()) {
                links_from[link.from].push((link, vertex));
            }
        }
        let words = network.sites.len().div_ceil(64);
        let (mut round, mut set) = (Round::new(words), vec![0; words]);
        round.insert(Path { label: Label::START, length: (0, 0), load: 0, first: 0, key: 0 }, &set, false);
        let (mut trail, mut pool) = (Vec::new(), Pool::default());
        while !round.paths.is_empty() {
            let (offset, mut next, mut closed) = (trail.len(), Round::new(words), Round::new(words));
            trail.extend(round.paths.iter().map(|path| path.label.parent));
            for start in (0..round.paths.len()).step_by(BATCH * BATCHES_AT_ONCE) {
                let batches = (round.paths.len() - start).div_ceil(BATCH).min(BATCHES_AT_ONCE);
                let extended = workers.map(batches > 1, batches, |batch| {
                    let (mut paths, mut work) = (Vec::new(), 0);
                    for position in
                        (start + batch * BATCH..round.paths.len()).take(BATCH).filter(|&p| !round.dropped[p])
                    {
                        let (path, set) = (&round.paths[position], round.set(position));
                        let links = links_from[path.label.parent.vertex as usize].iter();
                        let longer = links.filter_map(|&step| self.extend(path, set, step, most, &mut work));
                        paths.extend(longer.map(|longer| (position, longer)));
                    }
                    if workers.must_stop() { Err(Abort::Stopped) } else { Ok((paths, work)) }
                })?;
                for (paths, work) in extended {
                    self.other_work += work + 20 * paths.len() as u64;
                    for (position, mut path) in paths {
                        path.label.parent.id = (offset + position) as u32;
                        set.copy_from_slice(round.set(position));
                        match path.label.parent.vertex as usize {
                            DEPOT => closed.insert(path, &set, false),
                            end => {
                                set[end / 64] |= 1 << (end % 64);
                                next.insert(path, &set, instance.is_timed());
                            }
                        }
                    }
                }
                if trail.len() + next.paths.len() > allowance.paths
                    || pool.len() + closed.paths.len() > allowance.routes
                {
                    return Err(Abort::TooHard);
                }
            }
            for (path, _) in closed.paths.iter().zip(&closed.dropped).filter(|(_, dropped)| !**dropped) {
                let places = std::iter::successors(Some(trail[path.label.parent.id as usize]), |place| {
                    Some(trail[place.id as usize])
                });
                let mut route: Vec<usize> =
                    places.map(|place| place.vertex as usize).take_while(|&stop| stop != DEPOT).collect();
                route.reverse();
                pool.push(&route);
            }
            round = next;
        }
        Ok(pool)
    }

    /// `path`, whose customers are `set`, one arc longer, if that can still be a route in the gap.
    #[inline(always)]
    fn extend(
        &self,
        path: &Path<M, B>,
        set: &[u64],
        (link, vertex): (&Link<M, B>, usize),
        most: i64,
        work: &mut u64,
    ) -> Option<Path<M, B>> {
        let (network, backward) = (self.forward.network, self.backward());
        let (instance, site) = (network.pricer.instance, &network.sites[vertex]);
        let has = |customer: usize| set[customer / 64] >> (customer % 64) & 1 == 1;
        let load = path.load + instance.demand(vertex);
        let rest = backward.cheapest_completion(vertex, link.resource_after(path.label.resource));
        *work += 1;
        // A symmetric route is listed in the direction that starts at its lower end.
        let is_mirror = vertex == DEPOT && network.symmetric && link.from < path.first as usize;
        if path.label.cost + link.cost + rest > most || path.label.resource > link.limit {
            return None;
        } else if has(vertex) || load > network.capacity || is_mirror {
            return None;
        }
        let mut label = link.cross(&path.label);
        site.neighbours
            .iter()
            .filter(|(other, _)| has(*other))
            .for_each(|&(_, bit)| set_bit(&mut label.memory, bit));
        *work += 4;
        network.completion(&label, backward.index(vertex), (most, false), work)?;
        network.visit(&mut label, vertex);
        label.parent.vertex = vertex as u32;
        let (low, high) = if instance.is_symmetric_cvrp() {
            (link.from.min(vertex), link.from.max(vertex))
        } else {
            (link.from, vertex)
        };
        let tie = scramble((low << 16 | high) as u64) >> 16;
        Some(Path {
            label,
            length: (path.length.0 + instance.distance(link.from, vertex), path.length.1 + tie),
            load,
            first: if link.from == DEPOT { vertex as u32 } else { path.first },
            key: path.key ^ scramble(vertex as u64),
        })
    }
}
