//! The set of nodes that maximises the weight of its inner edges plus the profit of its members.
//!
//! With weights that are not negative this is a minimum cut: twice the inner weight of S is the sum
//! of its members' degrees less the weight of its boundary (Picard and Ratliff 1975).

use super::arc_flow::NOISE;

/// The residual network of a maximum flow, from which the best sets are read.
pub(super) struct Closure {
    /// For each node, `(neighbour, arc)`; the reverse of `arc` is `arc ^ 1`.
    arcs: Vec<Vec<(usize, usize)>>,
    residual: Vec<f64>,
    /// What each node can still send if positive, or absorb if negative.
    excess: Vec<f64>,
}

impl Closure {
    pub fn new(profits: impl Iterator<Item = f64>, edges: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut excess: Vec<f64> = profits.map(|profit| 2.0 * profit).collect();
        let (mut arcs, mut residual) = (vec![Vec::new(); excess.len()], Vec::new());
        for (i, j, weight) in edges.filter(|edge| edge.2 > NOISE) {
            for (tail, head) in [(i, j), (j, i)] {
                arcs[tail].push((head, residual.len()));
                residual.push(weight);
                excess[tail] += weight;
            }
        }
        for source in 0..excess.len() {
            drain(&arcs, &mut residual, &mut excess, source);
        }
        Self { arcs, residual, excess }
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
