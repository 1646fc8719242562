//! The few arcs that heuristic pricing uses: the depot's, the best into and out of each customer, and the
//! best from each cluster to each other. Without the last, routes could not pass between distant clusters.

use crate::model::{DEPOT, Envelope};
use crate::pricing::problem::{Arc, Price, ReducedGraph};

/// The clusters of an instance, for each root of its customers.
const CLUSTERS_PER_ROOT: f64 = 1.2;
/// A pair of clusters gets one arc for every so many that a customer gets.
const ARCS_PER_CLUSTER_ARC: usize = 4;

/// A partition of the customers into groups of near ones.
pub(crate) struct Clusters {
    of_vertex: Vec<usize>,
    count: usize,
}

impl Clusters {
    /// Each next centre is the customer furthest from those before, and each customer goes to its nearest.
    pub fn new(envelope: &Envelope) -> Self {
        let count = (CLUSTERS_PER_ROOT * (envelope.customer_count() as f64).sqrt()) as usize;
        let mut of_vertex = vec![0; envelope.vertex_count()];
        let mut distances = vec![i64::MAX; envelope.vertex_count()];
        for cluster in 0..count {
            let Some(centre) = envelope.customers().max_by_key(|&customer| distances[customer]) else {
                break;
            };
            for customer in envelope.customers() {
                let distance = if customer == centre { 0 } else { envelope.distance(centre, customer) };
                if distance < distances[customer] {
                    distances[customer] = distance;
                    of_vertex[customer] = cluster;
                }
            }
        }
        Self { of_vertex, count }
    }

    /// What is left of `graph` if each customer keeps the `count` arcs of least `rank` in each direction.
    pub fn thin(
        &self,
        graph: &ReducedGraph,
        rank: impl Fn((usize, usize)) -> Price,
        count: usize,
    ) -> ReducedGraph {
        let at_depot = |arc: &Arc| arc.tail == DEPOT || arc.head == DEPOT;
        let pair = |arc: &Arc| self.of_vertex[arc.tail] * self.count + self.of_vertex[arc.head];
        let ranks: Vec<Price> = graph.arcs.iter().map(|arc| rank((arc.tail, arc.head))).collect();
        let count = count.min(self.of_vertex.len());
        let mut leaving = Least::new(self.of_vertex.len(), count);
        let mut entering = Least::new(self.of_vertex.len(), count);
        let mut between = Least::new(self.count * self.count, (count / ARCS_PER_CLUSTER_ARC).max(1));
        for (arc, &rank) in graph.arcs.iter().zip(&ranks).filter(|(arc, _)| !at_depot(arc)) {
            leaving.offer(arc.tail, rank);
            entering.offer(arc.head, rank);
            between.offer(pair(arc), rank);
        }
        let is_kept = |&(arc, &rank): &(&Arc, &Price)| {
            at_depot(arc)
                || rank <= leaving.last(arc.tail).max(entering.last(arc.head))
                || rank <= between.last(pair(arc))
        };
        ReducedGraph { arcs: graph.arcs.iter().zip(&ranks).filter(is_kept).map(|(&arc, _)| arc).collect() }
    }
}

/// For each of some owners, the `count` least prices that it has been offered, in ascending order.
struct Least {
    prices: Vec<Price>,
    count: usize,
}

impl Least {
    fn new(owners: usize, count: usize) -> Self {
        Self { prices: vec![Price::MAX; owners * count], count }
    }

    #[inline(always)]
    fn last(&self, owner: usize) -> Price {
        self.prices[(owner + 1) * self.count - 1]
    }

    #[inline(always)]
    fn offer(&mut self, owner: usize, mut price: Price) {
        if price < self.last(owner) {
            for kept in &mut self.prices[owner * self.count..][..self.count] {
                (*kept, price) = (price.min(*kept), price.max(*kept));
            }
        }
    }
}
