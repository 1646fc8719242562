//! The edges that a node may still use, and the core of them that its linear program holds.

use crate::cuts::ArcSet;
use crate::model::{DEPOT, Instance};

/// The lower end first.
pub(super) type Edge = (u16, u16);

/// The nearest neighbours of each customer in the first core: fewer take more rounds of pricing.
const FIRST_NEIGHBOURS: usize = 6;

pub(super) fn ends(edge: Edge) -> (usize, usize) {
    (edge.0.into(), edge.1.into())
}

/// The most times that a solution uses `edge`.
pub(super) fn limit(edge: Edge) -> i64 {
    if usize::from(edge.0) == DEPOT { 2 } else { 1 }
}

/// A set of edges as a mask, with the bit `i · vertices + j` for each.
pub(super) fn mask_of(vertices: usize, edges: impl Iterator<Item = Edge>) -> Vec<u64> {
    let mut mask = vec![0; (vertices * vertices).div_ceil(64)];
    for bit in edges.map(ends).map(|(i, j)| i * vertices + j) {
        mask[bit / 64] |= 1 << (bit % 64);
    }
    mask
}

/// The edges at the depot and those between near customers.
pub(super) fn first_core(instance: &Instance) -> Vec<Edge> {
    let mut core = Vec::new();
    for i in instance.customers() {
        let mut others: Vec<usize> = instance.customers().filter(|&j| j != i).collect();
        others.sort_by_key(|&j| instance.envelope().distance(i, j));
        let near = others.into_iter().take(FIRST_NEIGHBOURS).chain([DEPOT]);
        core.extend(near.map(|j| (i.min(j) as u16, i.max(j) as u16)));
    }
    core.sort_unstable();
    core.dedup();
    core
}

pub(super) struct CoreGraph {
    /// In ascending order.
    pub edges: Vec<Edge>,
    /// Where the edges whose lower end is each vertex begin, and the end of the list.
    starts: Vec<usize>,
    /// The indices of the edges in the core, in the order of their columns.
    pub core: Vec<usize>,
    /// The position of each edge in `core`.
    pub position: Vec<Option<u32>>,
}

impl CoreGraph {
    /// The graph of a mask. Edges of `core` that are not in it are left out.
    pub fn from_mask(vertices: usize, mask: &[u64], core: &[Edge]) -> Self {
        let mut edges = Vec::new();
        for (index, mut word) in mask.iter().copied().enumerate() {
            while word != 0 {
                let bit = index * 64 + word.trailing_zeros() as usize;
                edges.push(((bit / vertices) as u16, (bit % vertices) as u16));
                word &= word - 1;
            }
        }
        Self::new(vertices, edges, core)
    }

    pub fn new(vertices: usize, edges: Vec<Edge>, core: &[Edge]) -> Self {
        let starts =
            (0..=vertices).map(|vertex| edges.partition_point(|&edge| ends(edge).0 < vertex)).collect();
        let mut graph = Self { starts, core: Vec::new(), position: vec![None; edges.len()], edges };
        for edge in core {
            if let Ok(index) = graph.edges.binary_search(edge) {
                graph.add_to_core(index);
            }
        }
        graph
    }

    pub fn add_to_core(&mut self, index: usize) {
        self.position[index] = Some(self.core.len() as u32);
        self.core.push(index);
    }

    pub fn core_edges(&self) -> impl Iterator<Item = Edge> + '_ {
        self.core.iter().map(|&index| self.edges[index])
    }

    /// Calls `visit` with the index of each edge in `arcs`.
    #[inline]
    pub fn for_each_in(&self, arcs: &ArcSet, mut visit: impl FnMut(usize)) {
        if let ArcSet::Inside(set) = arcs {
            for i in set.iter() {
                let from_i = self.starts[i]..self.starts[i + 1];
                from_i.filter(|&index| set.contains(ends(self.edges[index]).1)).for_each(&mut visit);
            }
        } else {
            let is_in = |&index: &usize| arcs.contains(ends(self.edges[index]).0, ends(self.edges[index]).1);
            (0..self.edges.len()).filter(is_in).for_each(visit);
        }
    }
}
