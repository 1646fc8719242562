//! A set of groups that a search changes one group at a time, with its figures kept up to date.

use rustc_hash::FxHashSet;

use super::arc_flow::NOISE;
use super::shrunk::ShrunkGraph;
use crate::model::{Load, VertexSet};

/// Sets visited by `each_grown`, shared among the seeds: it bounds the time on a large graph.
const GROWN_SETS: usize = 12_000;
const ABSENT: usize = usize::MAX;

/// A list of nodes with insertion and removal in constant time.
struct NodeList {
    nodes: Vec<usize>,
    position: Vec<usize>,
}

impl NodeList {
    fn new(size: usize) -> Self {
        Self { nodes: Vec::new(), position: vec![ABSENT; size] }
    }

    #[inline]
    fn set(&mut self, node: usize, present: bool) {
        let position = self.position[node];
        if present && position == ABSENT {
            self.position[node] = self.nodes.len();
            self.nodes.push(node);
        } else if !present && position != ABSENT {
            self.nodes.swap_remove(position);
            if let Some(&moved) = self.nodes.get(position) {
                self.position[moved] = position;
            }
            self.position[node] = ABSENT;
        }
    }
}

/// A set of the groups of a shrunk graph.
pub(crate) struct MovingSet<'a> {
    pub graph: &'a ShrunkGraph,
    inside: NodeList,
    frontier: NodeList,
    /// The flow between each group and the set.
    attached: Vec<f64>,
    pub load: Load,
    pub inflow: f64,
    pub key: u64,
}

impl<'a> MovingSet<'a> {
    pub fn new(graph: &'a ShrunkGraph) -> Self {
        let size = graph.len();
        let (inside, frontier) = (NodeList::new(size), NodeList::new(size));
        Self { graph, inside, frontier, attached: vec![0.0; size], load: 0, inflow: 0.0, key: 0 }
    }

    /// Grows a set of least inflow from each group, never through the same set twice. `visit` sees
    /// each set, and tells whether to grow it further.
    pub fn each_grown(graph: &'a ShrunkGraph, mut visit: impl FnMut(&Self) -> bool) {
        let (mut set, mut seen) = (Self::new(graph), FxHashSet::default());
        for seed in 0..graph.len() {
            set.reset(&[seed]);
            for _ in 0..GROWN_SETS / graph.len() {
                if !visit(&set) || !set.grow(&mut seen, |inflow, _| inflow) {
                    break;
                }
            }
        }
    }

    /// Makes this the set of `nodes`, which are distinct.
    pub fn reset(&mut self, nodes: &[usize]) {
        for list in [&mut self.inside, &mut self.frontier] {
            for node in list.nodes.drain(..) {
                list.position[node] = ABSENT;
                self.attached[node] = 0.0;
            }
        }
        self.load = 0;
        self.inflow = 0.0;
        self.key = 0;
        nodes.iter().for_each(|&node| self.flip(node));
    }

    #[inline]
    pub fn contains(&self, node: usize) -> bool {
        self.inside.position[node] != ABSENT
    }

    pub fn nodes(&self) -> &[usize] {
        &self.inside.nodes
    }

    /// The groups outside the set that are adjacent to it.
    pub fn frontier(&self) -> &[usize] {
        &self.frontier.nodes
    }

    pub fn customers(&self) -> VertexSet {
        self.graph.customers_of(self.nodes())
    }

    /// The inflow and the load of the set if `node` changed sides.
    #[inline]
    pub fn after_flip(&self, node: usize) -> (f64, Load) {
        let group = &self.graph.groups[node];
        let added = group.inflow - self.attached[node];
        match self.contains(node) {
            true => (self.inflow - added, self.load - group.load),
            false => (self.inflow + added, self.load + group.load),
        }
    }

    /// Adds `node`, or removes it if it is a member.
    pub fn flip(&mut self, node: usize) {
        let (group, joins) = (&self.graph.groups[node], !self.contains(node));
        (self.inflow, self.load) = self.after_flip(node);
        self.key ^= group.key;
        self.inside.set(node, joins);
        self.frontier.set(node, !joins && self.attached[node] > NOISE / 2.0);
        for &(other, value) in &group.links {
            self.attached[other] += if joins { value } else { -value };
            self.frontier.set(other, !self.contains(other) && self.attached[other] > NOISE / 2.0);
        }
    }

    /// Adds the adjacent group that leaves the least `score(inflow, load)`, among those that make a
    /// set not yet `seen`. Tells whether there was one with a finite score.
    pub fn grow(&mut self, seen: &mut FxHashSet<u64>, score: impl Fn(f64, Load) -> f64) -> bool {
        let mut best = (f64::INFINITY, ABSENT);
        for &node in self.frontier() {
            let (inflow, load) = self.after_flip(node);
            let value = score(inflow, load);
            if value < best.0 && !seen.contains(&(self.key ^ self.graph.groups[node].key)) {
                best = (value, node);
            }
        }
        if best.1 != ABSENT {
            self.flip(best.1);
            seen.insert(self.key);
        }
        best.1 != ABSENT
    }
}
