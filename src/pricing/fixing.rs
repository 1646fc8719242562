//! Reduced-cost fixing of arcs (Irnich, Desaulniers, Desrosiers and Hadjar 2010).
//!
//! A solution below the ceiling uses only routes whose reduced cost is within the gap. Such a route's
//! two parts on either side of an arc are each dominated by a label, and those labels join within
//! the gap too. So the route is at the head no earlier than the earliest forward label that joins
//! there, and leaves the tail no later than the latest backward one. An arc with no join is removed.

use super::Abort;
use super::graph::{Arc, Graph};
use super::labeling::Labeling;
use super::meeting::{Meeting, POLLED_WORK};
use super::network::Link;

impl<const M: usize, const B: usize> Meeting<'_, M, B> {
    /// What is left of `graph` for routes of reduced cost at most `most`. The labels are complete.
    pub fn fix_arcs(&mut self, graph: &Graph, most: i64) -> Result<Graph, Abort> {
        let network = self.forward.network;
        let (arrivals, mut work) = self.earliest_joins(&self.forward, self.backward(), graph, most)?;
        let departures = if network.symmetric {
            graph.arcs.iter().map(|arc| arrivals[graph.position(arc.head, arc.tail)?]).collect()
        } else {
            let (departures, more) = self.earliest_joins(self.backward(), &self.forward, graph, most)?;
            work += more;
            departures
        };
        self.other_work += work;
        let narrow = |(position, arc): (usize, &Arc)| {
            Some(Arc {
                arrive_from: arrivals[position]?,
                depart_by: network.horizon - departures[position]?,
                ..*arc
            })
        };
        Ok(Graph { arcs: graph.arcs.iter().enumerate().filter_map(narrow).collect() })
    }

    /// For each arc, the least resource with which a label of `own` crosses it and is completed.
    fn earliest_joins(
        &self,
        own: &Labeling<M, B>,
        opposite: &Labeling<M, B>,
        graph: &Graph,
        most: i64,
    ) -> Result<(Vec<Option<i64>>, u64), Abort> {
        let (network, workers) = (own.network, &own.network.pricer.workers);
        let by_vertex = workers.map(self.is_worth_sharing(), network.sites.len(), |vertex| {
            let (mut joins, mut work) = (Vec::new(), 0);
            for link in network.links_into(own.direction, vertex) {
                if work > POLLED_WORK && workers.must_stop() {
                    return Err(Abort::Stopped);
                }
                joins.push((link.arc, earliest_join(own, opposite, (link, vertex), most, &mut work)));
            }
            Ok((joins, work))
        })?;
        let mut earliest = vec![None; graph.arcs.len()];
        by_vertex.iter().flat_map(|(joins, _)| joins).for_each(|&(arc, resource)| earliest[arc] = resource);
        Ok((earliest, by_vertex.iter().map(|(_, work)| work).sum()))
    }
}

fn earliest_join<const M: usize, const B: usize>(
    own: &Labeling<M, B>,
    opposite: &Labeling<M, B>,
    (link, vertex): (&Link<M, B>, usize),
    most: i64,
    work: &mut u64,
) -> Option<i64> {
    let shelf = &own.shelves[link.from];
    (0..own.layers.min((link.limit >> own.shift) as usize + 1)).find_map(|layer| {
        let (ids, cheapest) = shelf.buckets(layer..layer + 1);
        let rest = link.cost
            + opposite.cheapest_completion(vertex, link.resource_after((layer as i64) << own.shift));
        *work += 1;
        if cheapest + rest > most {
            return None;
        }
        *work += ids.len() as u64;
        let mut earliest = None;
        for source in
            shelf.labels[ids].iter().filter(|label| label.cost + rest <= most && label.resource <= link.limit)
        {
            let label = link.cross(source);
            if earliest.is_none_or(|resource| label.resource < resource)
                && own.network.completion(&label, opposite.index(vertex), (most, false), work).is_some()
            {
                earliest = Some(label.resource);
            }
        }
        earliest
    })
}
