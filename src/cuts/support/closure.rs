//! The set of nodes that maximises the weight of its inner edges plus the profit of its members.
//!
//! With weights that are not negative this is a minimum cut: twice the inner weight of S is the sum
//! of its members' degrees less the weight of its boundary (Picard and Ratliff 1975).

use super::arc_flow::NOISE;
use crate::model::VertexSet;

/// The residual network of a maximum flow, from which the best sets are read.
pub(crate) struct Closure {
    /// For each node, `(neighbour, arc)`; the reverse of `arc` is `arc ^ 1`.
    arcs: Vec<Vec<(usize, usize)>>,
    residual: Vec<f64>,
    /// What each node can still send if positive, or absorb if negative.
    excess: Vec<f64>,
}

impl Closure {
    pub fn new(profits: impl Iterator<Item = f64>, edges: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut network = Self::unconnected(profits.map(|profit| 2.0 * profit).collect());
        for (i, j, weight) in edges.filter(|edge| edge.2 > NOISE) {
            network.connect(i, j, [weight, weight]);
            network.excess[i] += weight;
            network.excess[j] += weight;
        }
        for source in 0..network.excess.len() {
            drain(&network.arcs, &mut network.residual, &mut network.excess, source);
        }
        network
    }

    /// The directed case: the best set is the one without `sink` whose leaving arcs weigh least.
    pub fn towards(sink: usize, nodes: usize, arcs: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut network = Self::unconnected(vec![0.0; nodes]);
        network.excess[sink] = f64::NEG_INFINITY;
        arcs.for_each(|(tail, head, weight)| network.connect(tail, head, [weight, 0.0]));
        network
    }

    fn unconnected(excess: Vec<f64>) -> Self {
        Self { arcs: vec![Vec::new(); excess.len()], residual: Vec::new(), excess }
    }

    fn connect(&mut self, i: usize, j: usize, capacities: [f64; 2]) {
        self.arcs[i].push((j, self.residual.len()));
        self.arcs[j].push((i, self.residual.len() + 1));
        self.residual.extend(capacities);
    }

    /// The best set, and its connected parts, whose worths add up to its own.
    pub fn best_and_its_parts(&self) -> Vec<VertexSet> {
        let best: VertexSet = self.best().into_iter().collect();
        let mut sets: Vec<VertexSet> = Vec::new();
        for root in best.iter() {
            if sets.iter().all(|part| !part.contains(root)) {
                let (mut part, mut open) = (VertexSet::default(), vec![root]);
                while let Some(node) = open.pop() {
                    if best.contains(node) && part.insert(node) {
                        open.extend(self.arcs[node].iter().map(|arc| arc.0));
                    }
                }
                sets.push(part);
            }
        }
        sets.extend((sets.len() > 1).then_some(best));
        sets
    }

    /// The smallest best set. It is empty if no set is worth more than nothing.
    pub fn best(&self) -> Vec<usize> {
        reachable(&self.arcs, &self.residual, &self.excess)
    }

    /// The smallest best set among those that hold all of `seeds`.
    pub fn best_with(&self, seeds: &[usize]) -> Vec<usize> {
        let (mut residual, mut excess) = (self.residual.clone(), self.excess.clone());
        seeds.iter().for_each(|&seed| excess[seed] = f64::INFINITY);
        seeds.iter().for_each(|&seed| drain(&self.arcs, &mut residual, &mut excess, seed));
        reachable(&self.arcs, &residual, &excess)
    }
}

/// Sends the excess of `source` to nodes that can absorb it, along breadth-first trees.
fn drain(arcs: &[Vec<(usize, usize)>], residual: &mut [f64], excess: &mut [f64], source: usize) {
    let mut sent = true;
    while std::mem::take(&mut sent) && excess[source] > NOISE {
        let mut parent = vec![None; arcs.len()];
        let (mut queue, mut next) = (vec![source], 0);
        while next < queue.len() && excess[source] > NOISE {
            let node = queue[next];
            next += 1;
            if excess[node] < -NOISE {
                let path = std::iter::successors(parent[node], |&(tail, _): &(usize, usize)| parent[tail]);
                let amount = path
                    .clone()
                    .map(|(_, arc)| residual[arc])
                    .fold(excess[source].min(-excess[node]), f64::min);
                if amount <= NOISE {
                    break;
                }
                for (_, arc) in path {
                    residual[arc] -= amount;
                    residual[arc ^ 1] += amount;
                }
                excess[source] -= amount;
                excess[node] += amount;
                sent = true;
            }
            for &(head, arc) in &arcs[node] {
                if head != source && parent[head].is_none() && residual[arc] > NOISE {
                    parent[head] = Some((node, arc));
                    queue.push(head);
                }
            }
        }
    }
}

fn reachable(arcs: &[Vec<(usize, usize)>], residual: &[f64], excess: &[f64]) -> Vec<usize> {
    let mut seen: Vec<bool> = excess.iter().map(|&left| left > NOISE).collect();
    let mut nodes: Vec<usize> = (0..arcs.len()).filter(|&node| seen[node]).collect();
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        next += 1;
        for &(head, arc) in &arcs[node] {
            if residual[arc] > NOISE && !std::mem::replace(&mut seen[head], true) {
                nodes.push(head);
            }
        }
    }
    nodes
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::Closure;

    #[test]
    fn the_best_set_is_the_best_of_all_subsets() {
        for mut rng in (0..200).map(Pcg64Mcg::seed_from_u64) {
            let profits: Vec<f64> = (0..8).map(|_| rng.random_range(-1.2..0.2)).collect();
            let edges: Vec<(usize, usize, f64)> =
                (0..14).map(|k| (k % 8, (k + rng.random_range(1..8)) % 8, rng.random())).collect();
            let worth = |set: usize| {
                let inner =
                    edges.iter().filter(|edge| set >> edge.0 & set >> edge.1 & 1 == 1).map(|edge| edge.2);
                inner.chain((0..8).filter(|node| set >> node & 1 == 1).map(|node| profits[node])).sum::<f64>()
            };
            let closure = Closure::new(profits.iter().copied(), edges.iter().copied());
            for (nodes, forced) in [(closure.best(), 0), (closure.best_with(&[0, 2]), 0b101)] {
                let found: usize = nodes.iter().map(|node| 1 << node).sum();
                assert_eq!(found & forced, forced);
                assert!((0..256).all(|set| worth(set | forced) <= worth(found) + 1e-6));
            }
        }
    }
}
