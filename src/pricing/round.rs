//! Dominance among enumerated paths through the same customers to the same end.
//!
//! Paths are dealt into two shards by a hash of their customers, so two threads can compare them.

use rustc_hash::FxHashMap;

use super::half_paths::{HalfPaths, Path};
use crate::workers::Workers;

const NONE: u32 = u32::MAX;

/// Paths that are compared with each other as they come.
pub(super) struct Round<const M: usize, const B: usize> {
    shards: [Shard<M, B>; 2],
    offered: u64,
}

// Apart, since each thread writes its shard's lengths.
#[repr(align(128))]
struct Shard<const M: usize, const B: usize> {
    all: HalfPaths<M, B>,
    /// The last path under each hash, and for each path the one before it.
    latest: FxHashMap<u64, u32>,
    earlier: Vec<u32>,
    dropped: Vec<bool>,
    /// How many paths the round had been offered before each position was first filled.
    arrivals: Vec<u64>,
}

impl<const M: usize, const B: usize> Round<M, B> {
    pub fn new(words: usize) -> Self {
        let shard = |_| {
            let (latest, earlier, dropped, arrivals) = Default::default();
            Shard { all: HalfPaths::new(words), latest, earlier, dropped, arrivals }
        };
        Self { shards: std::array::from_fn(shard), offered: 0 }
    }

    pub fn len(&self) -> usize {
        self.shards.iter().map(|shard| shard.dropped.len()).sum()
    }

    /// In their order of arrival.
    pub fn survivors(&self) -> impl Iterator<Item = (&Path<M, B>, &[u64])> {
        let mut next = [0; 2];
        let earliest = move |_| {
            let arrival =
                |side: usize| self.shards[side].arrivals.get(next[side]).copied().unwrap_or(u64::MAX);
            let side = usize::from(arrival(1) < arrival(0));
            next[side] += 1;
            (&self.shards[side], next[side] - 1)
        };
        (0..self.len())
            .map(earliest)
            .filter(|&(shard, path)| !shard.dropped[path])
            .map(|(shard, path)| (&shard.all.paths[path], shard.all.set(path)))
    }

    /// Offers the paths of each batch in turn. `write_set` gives the customers of a path.
    pub fn offer(
        &mut self,
        batches: &[Vec<Path<M, B>>],
        write_set: impl Fn(&Path<M, B>, &mut [u64]) + Sync,
        timed: bool,
        workers: &Workers,
    ) {
        let ([first, second], offered) = (&mut self.shards, self.offered);
        workers.both(batches.len() > 1, [(0, first), (1, second)], |(side, shard)| {
            let mut set = vec![0; shard.all.words];
            let paths = (offered..).zip(batches.iter().flatten());
            for (arrival, path) in paths.filter(|(_, path)| path.key >> 63 == side) {
                write_set(path, &mut set);
                shard.insert((arrival, *path), &set, timed);
            }
        });
        self.offered += batches.iter().map(|paths| paths.len() as u64).sum::<u64>();
    }
}

impl<const M: usize, const B: usize> Shard<M, B> {
    /// Adds a path through `set` unless it is dominated, and drops those that it dominates. Without
    /// `timed` the resource is the load, which paths through the same customers share.
    fn insert(&mut self, (arrival, path): (u64, Path<M, B>), set: &[u64], timed: bool) {
        let latest = self.latest.entry(path.key.wrapping_add(path.end() as u64)).or_insert(NONE);
        let beats = |a: &Path<M, B>, b: &Path<M, B>| {
            a.length < b.length && (!timed || a.label.resource <= b.label.resource)
        };
        let (mut other, mut vacant) = (*latest, None);
        while other != NONE {
            let position = other as usize;
            let rival = &self.all.paths[position];
            if rival.end() == path.end() && self.all.set(position) == set {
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
            (self.all.paths[position], self.dropped[position]) = (path, false);
            return;
        }
        self.earlier.push(std::mem::replace(latest, self.dropped.len() as u32));
        self.all.push(path, set);
        self.dropped.push(false);
        self.arrivals.push(arrival);
    }
}
