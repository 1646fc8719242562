//! The cheapest route through just some customers, if it costs no more than a limit: a travelling salesman problem.
//!
//! Nearly all that are asked for cost more, and the bound of Held and Karp (1971) shows that in a few steps: a tour is a tree on
//! the customers with two edges to the depot, whatever *penalty* each vertex adds to its edges. The rest are searched depth
//! first, under the same bound. All of it is in integers, and takes only the edges that the node has left.

use std::ops::ControlFlow::{self, Continue};

use super::meter::Meter;
use crate::model::{Cost, DEPOT, Instance, Limit, Matrix, Route};
use crate::pricing::ReducedGraph;

/// The dearest limit that leaves room for the sums here.
pub(super) const MAX_LIMIT: Cost = 1 << 40;
/// The units of a penalty in one of cost, and its greatest size.
const SCALE: i64 = 64;
const MAX_PENALTY: i64 = SCALE * MAX_LIMIT;
/// The most changes of the penalties for one set: more leave less to the search.
const ASCENT_STEPS: usize = 30;
/// Each change aims at a bound that is this share above the limit.
const OVERSHOOT: f64 = 0.004;
/// What is left of the size of a change after one that has not raised the bound.
const DAMPING: f64 = 0.75;
/// Beside its edges, a tree takes this many steps for each vertex.
const VERTEX_STEPS: usize = 8;

pub(super) struct LastRoutes<'a> {
    instance: &'a Instance,
    /// Of the edges that the node has left, in the units of the penalties. The others are longer than any limit.
    lengths: Matrix<i64>,
    /// Those that have served for the last set with each customer. Sets are much alike.
    penalties: Vec<i64>,
}

impl<'a> LastRoutes<'a> {
    /// `instance` has one vehicle type and symmetric costs, and the order of a route matters to nothing else.
    pub fn new(instance: &'a Instance, graph: &ReducedGraph) -> Self {
        let mut lengths = Matrix::filled(instance.vertex_count(), SCALE * (MAX_LIMIT + 1));
        for arc in &graph.arcs {
            let length = SCALE * instance.vehicle_graph(0).distance(arc.tail, arc.head).min(MAX_LIMIT + 1);
            (lengths[(arc.tail, arc.head)], lengths[(arc.head, arc.tail)]) = (length, length);
        }
        Self { instance, lengths, penalties: vec![0; instance.vertex_count()] }
    }

    /// The shortest feasible route through `customers`, if its arcs cost at most `limit`.
    pub fn shortest(
        &mut self,
        customers: impl Iterator<Item = usize>,
        limit: Cost,
        meter: &mut Meter,
    ) -> ControlFlow<(), Option<Route>> {
        let vertices: Vec<usize> = [DEPOT].into_iter().chain(customers).collect();
        let (vehicle, stops) = (self.instance.vehicle_graph(0), &vertices[1..]);
        let is_passed = |own: &Limit| own.resource.excess(stops).is_some();
        if limit < 0 || !vehicle.fits(stops) || vehicle.limits().iter().any(is_passed) {
            return Continue(None);
        }
        meter.steps += vertices.len().pow(2) as u64;
        let mut search = TourSearch {
            lengths: Matrix::from_fn(vertices.len(), |i, j| self.lengths[(vertices[i], vertices[j])]),
            penalties: vertices.iter().map(|&vertex| self.penalties[vertex]).collect(),
            degrees: vec![0; vertices.len()],
            outside: Vec::new(),
            path: Vec::new(),
            best: None,
            vertices,
            limit: SCALE * limit,
            meter,
        };
        search.run()?;
        search
            .vertices
            .iter()
            .zip(&search.penalties)
            .for_each(|(&vertex, &own)| self.penalties[vertex] = own);
        Continue(search.best)
    }
}

/// The search for one set. It numbers the vertices by their positions, with the depot first.
struct TourSearch<'a, 'watch> {
    vertices: Vec<usize>,
    lengths: Matrix<i64>,
    penalties: Vec<i64>,
    /// In the last tree.
    degrees: Vec<i64>,
    /// Room for the vertices that a tree has yet to take, each with its cheapest edge to the tree and the other end of that.
    outside: Vec<(usize, i64, usize)>,
    path: Route,
    best: Option<Route>,
    /// In the units of the penalties.
    limit: i64,
    meter: &'a mut Meter<'watch>,
}

impl TourSearch<'_, '_> {
    fn run(&mut self) -> ControlFlow<()> {
        let mut customers: Vec<usize> = (1..self.vertices.len()).collect();
        if self.ascend(&customers) { self.extend(DEPOT, 0, &mut customers) } else { Continue(()) }
    }

    /// Raises the bound by subgradient steps. Tells whether it stays within the limit.
    fn ascend(&mut self, customers: &[usize]) -> bool {
        let (limit, mut best, mut size) = (self.limit, (i64::MIN, Vec::new()), 1.0);
        for _ in 0..ASCENT_STEPS {
            let bound = self.bound(DEPOT, customers);
            if bound > limit {
                return false;
            } else if bound > best.0 {
                best = (bound, self.penalties.clone());
            } else {
                size *= DAMPING;
            }
            let squares: i64 = customers.iter().map(|&own| (self.degrees[own] - 2).pow(2)).sum();
            if squares == 0 {
                break;
            }
            let change = size * ((limit - bound + SCALE) as f64 + OVERSHOOT * limit as f64) / squares as f64;
            for &own in customers {
                let penalty = self.penalties[own] as f64 + change * (self.degrees[own] - 2) as f64;
                self.penalties[own] = (penalty as i64).clamp(-MAX_PENALTY, MAX_PENALTY);
            }
        }
        self.penalties = best.1;
        true
    }

    /// No path from `start` through all of `customers` to the depot is shorter. There must be some.
    fn bound(&mut self, start: usize, customers: &[usize]) -> i64 {
        let Self { lengths, penalties, degrees, outside, .. } = self;
        self.meter.steps += (customers.len() * (customers.len() + VERTEX_STEPS)) as u64;
        customers.iter().for_each(|&own| degrees[own] = 0);
        let mut total = -2 * customers.iter().map(|&own| penalties[own]).sum::<i64>();
        // A tour leaves the depot for one customer and returns from another, unless there is only one.
        let mut taken = None;
        for end in [start, DEPOT] {
            let others = customers.iter().filter(|&&own| Some(own) != taken);
            let (length, own) = others
                .map(|&own| (lengths[(end, own)] + penalties[own], own))
                .fold((i64::MAX, DEPOT), std::cmp::min);
            total += length;
            degrees[own] += 1;
            taken = Some(own).filter(|_| start == DEPOT && customers.len() > 1);
        }
        // Prim's algorithm.
        outside.clear();
        outside.extend(customers[1..].iter().map(|&own| (own, i64::MAX, DEPOT)));
        let mut last = customers[0];
        while !outside.is_empty() {
            let (row, mut nearest) = (lengths.row(last), (i64::MAX, 0));
            for (position, (own, length, end)) in outside.iter_mut().enumerate() {
                let direct = row[*own] + penalties[*own] + penalties[last];
                (*length, *end) = if direct < *length { (direct, last) } else { (*length, *end) };
                nearest = if *length < nearest.0 { (*length, position) } else { nearest };
            }
            let (own, length, end) = outside.swap_remove(nearest.1);
            total += length;
            degrees[own] += 1;
            degrees[end] += 1;
            last = own;
        }
        total
    }

    /// Searches on from `self.path`, which ends at `tail` with this `length`, through the customers `left`.
    fn extend(&mut self, tail: usize, length: i64, left: &mut Vec<usize>) -> ControlFlow<()> {
        self.meter.poll()?;
        if left.is_empty() {
            let length = length + self.lengths[(tail, DEPOT)];
            if length <= self.limit {
                (self.best, self.limit) = (Some(self.path.clone()), length - SCALE);
            }
            return Continue(());
        } else if length + self.bound(tail, left) > self.limit {
            return Continue(());
        }
        let mut heads = left.clone();
        heads.sort_by_key(|&head| self.lengths[(tail, head)] + self.penalties[head]);
        for head in heads {
            let longer = length + self.lengths[(tail, head)];
            if longer <= self.limit {
                left.retain(|&other| other != head);
                self.path.push(self.vertices[head]);
                self.extend(head, longer, left)?;
                self.path.pop();
                left.push(head);
            }
        }
        Continue(())
    }
}
