//! Extended hypotour cuts on two edges: inflow(W) + x(F) ≥ x(e₁) + x(e₂).
//!
//! The edges e₁ and e₂ lead from a set W to two customers u and v, and every feasible route that runs
//! u, all of W, v uses an edge of F (Lysgaard, Letchford and Eglese 2004). The search lists such
//! routes in the support graph and removes the lightest edge of each. F is then the edges by which
//! a route could first leave what remains of that graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cuts::row::{ArcSet, EdgeCut};
use crate::cuts::support::{ArcFlow, MovingSet, ShrunkGraph};
use crate::model::{Envelope, Load};

/// These rows are dense, so a smaller violation is not worth one.
const MIN_DENSE_VIOLATION: f64 = 0.05;
/// Steps of the search for a route, for one pair of edges and in all: more prove more, slowly.
const STEPS_PER_PAIR: usize = 400;
const MAX_STEPS: usize = 200_000;
/// A pair is passed over if its lightest route leaves more than this share of a vehicle empty.
const MAX_SPARE: f64 = 0.25;
/// Setting up the search for a pair counts as one step for each so many nodes.
const NODES_PER_STEP: usize = 8;
const UNREACHED: Load = Load::MAX / 4;

/// An edge that leaves W.
struct LeavingEdge {
    inner: usize,
    outer: usize,
    flow: f64,
}

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, max_cuts: usize) -> Vec<EdgeCut> {
    let graph = ShrunkGraph::singletons(envelope, flow);
    let support = graph.clone().with_depot();
    let loads_to_depot = RouteSearch::unhindered(&support).least_loads(graph.len());
    let (mut cuts, mut spent) = (Vec::new(), 0);
    MovingSet::each_grown(&graph, |set| {
        // The other edge carries at most one, so each must carry more than inflow(W) − 1.
        let exits: Vec<LeavingEdge> = (set.nodes().iter())
            .flat_map(|&inner| {
                graph.groups[inner].links.iter().map(move |&(outer, flow)| LeavingEdge { inner, outer, flow })
            })
            .filter(|exit| !set.contains(exit.outer) && exit.flow > set.inflow - 1.0 + MIN_DENSE_VIOLATION)
            .collect();
        for (position, first) in exits.iter().enumerate() {
            for second in exits[..position].iter().filter(|second| second.outer != first.outer) {
                let margin = first.flow + second.flow - set.inflow - MIN_DENSE_VIOLATION;
                let lightest = (set.load + loads_to_depot[first.outer] + loads_to_depot[second.outer]) as f64;
                let is_tight = lightest >= (1.0 - MAX_SPARE) * envelope.capacity() as f64;
                if is_tight && margin > 0.0 && spent < MAX_STEPS && cuts.len() < max_cuts {
                    let mut search =
                        RouteSearch::new(&support, set, [first.outer, second.outer], envelope.capacity());
                    if search.block_all_routes(margin) {
                        let ends = [first, second].map(|exit| (exit.inner + 1, exit.outer + 1));
                        let mut cut = EdgeCut::entered(set.customers(), 0);
                        cut.terms.extend([(1, search.escapes()), (-1, ArcSet::of_edges(ends))]);
                        cuts.push(cut);
                    }
                    spent += STEPS_PER_PAIR - search.steps_left + support.len() / NODES_PER_STEP;
                }
            }
        }
        set.load < envelope.capacity() && set.inflow < 2.0
    });
    cuts
}

/// A search for two disjoint paths to the depot, which is the last node of the graph.
struct RouteSearch<'a> {
    graph: &'a ShrunkGraph,
    ends: [usize; 2],
    /// What a vehicle can carry besides W, u and v.
    room: Load,
    /// W, u, v and the nodes of the paths in hand.
    taken: Vec<bool>,
    removed: Vec<(usize, usize)>,
    steps_left: usize,
}

impl<'a> RouteSearch<'a> {
    fn new(graph: &'a ShrunkGraph, set: &MovingSet, ends: [usize; 2], capacity: Load) -> Self {
        let room = capacity - set.load - ends.iter().map(|&end| graph.groups[end].load).sum::<Load>();
        let mut search = Self { ends, room, ..Self::unhindered(graph) };
        set.nodes().iter().chain(&ends).for_each(|&node| search.taken[node] = true);
        search
    }

    fn unhindered(graph: &'a ShrunkGraph) -> Self {
        let taken = vec![false; graph.len()];
        Self { graph, ends: [0; 2], room: UNREACHED, taken, removed: Vec::new(), steps_left: STEPS_PER_PAIR }
    }

    fn depot(&self) -> usize {
        self.graph.len() - 1
    }

    fn is_removed(&self, i: usize, j: usize) -> bool {
        self.removed.contains(&(i.min(j), i.max(j)))
    }

    /// Removes edges of less than `margin` in all, and tells whether no route is then left.
    fn block_all_routes(&mut self, mut margin: f64) -> bool {
        let loads_to_depot = self.least_loads(self.depot());
        while let Some((value, i, j)) = self.lightest_edge(0, self.ends[0], self.room, &loads_to_depot) {
            margin -= value;
            if margin <= 0.0 {
                return false;
            }
            self.removed.push((i.min(j), i.max(j)));
        }
        true
    }

    /// The lightest edge of some way to finish the route from `node`, on the path of `side`. When
    /// the steps run out it gives an edge that no margin can pay for.
    fn lightest_edge(
        &mut self,
        side: usize,
        node: usize,
        room: Load,
        loads_to_depot: &[Load],
    ) -> Option<(f64, usize, usize)> {
        let unaffordable = Some((f64::INFINITY, node, node));
        if node == self.depot() {
            return if side == 0 {
                self.lightest_edge(1, self.ends[1], room, loads_to_depot)
            } else {
                unaffordable
            };
        }
        if self.steps_left == 0 {
            return unaffordable;
        }
        self.steps_left -= 1;
        for &(next, value) in self.graph.groups[node].links.iter().rev() {
            if self.taken[next] || loads_to_depot[next] > room || self.is_removed(node, next) {
                continue;
            }
            self.taken[next] = next != self.depot();
            let rest = self.lightest_edge(side, next, room - self.graph.groups[next].load, loads_to_depot);
            self.taken[next] = false;
            if let Some(rest) = rest {
                return Some(if value < rest.0 { (value, node, next) } else { rest });
            }
        }
        None
    }

    /// The least load of a path from `source` to each node, with the node's own but not the source's.
    fn least_loads(&self, source: usize) -> Vec<Load> {
        let mut loads = vec![UNREACHED; self.graph.len()];
        loads[source] = 0;
        let mut open = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((load, node))) = open.pop() {
            if load > loads[node] || (node == self.depot() && node != source) {
                continue;
            }
            for &(next, _) in &self.graph.groups[node].links {
                let longer = load + self.graph.groups[next].load;
                if longer < loads[next]
                    && longer <= self.room
                    && !self.taken[next]
                    && !self.is_removed(node, next)
                {
                    loads[next] = longer;
                    open.push(Reverse((longer, next)));
                }
            }
        }
        loads
    }

    /// F. Either the path from v leaves the graph, or it stays and leaves less room for that from u.
    fn escapes(&self) -> ArcSet {
        let (groups, [from_u, from_v]) = (&self.graph.groups, self.ends.map(|end| self.least_loads(end)));
        let mut edges = Vec::new();
        for tail in 0..self.depot() {
            let room = self.room - from_v[tail].min(from_u[tail] + from_v[self.depot()]);
            if room < 0 {
                continue;
            }
            let stays =
                |head| groups[tail].links.iter().any(|link| link.0 == head) && !self.is_removed(tail, head);
            let heads = (0..groups.len())
                .filter(|&head| head != tail && !self.taken[head] && groups[head].load <= room);
            edges.extend(
                heads
                    .filter(|&head| !stays(head))
                    .map(|head| (groups[tail].members[0], groups[head].members[0])),
            );
        }
        ArcSet::of_edges(edges)
    }
}
