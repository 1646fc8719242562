//! A dual solution in the form that pricing needs.
//!
//! A route's reduced cost is the sum of the reduced costs of its arcs, plus the penalties of the
//! non-robust cuts. The duals of the vertices, and of the robust cuts, which are sums over arcs, go into
//! the arcs. No penalty is negative, so leaving one out only lowers a reduced cost and weakens a bound.

use super::price::{Price, PricedRoute};
use crate::cuts::{ArcSet, CliqueCut, Memory, Row};
use crate::model::{DEPOT, Instance, Matrix, TypedRoute, VehicleGraph, arcs_of};

/// A row of the master with its dual, which is not negative.
pub(crate) struct RowDual<'a> {
    pub row: &'a Row,
    pub dual: Price,
}

/// A cut whose dual is not a sum over arcs. A route gathers `numerator / denominator` at each of its
/// customers and pays `penalty` for each whole unit.
pub(crate) struct NonRobustCut<'a> {
    pub penalty: Price,
    /// Its customers, each with its numerator.
    pub numerators: Vec<(usize, u8)>,
    pub denominator: u8,
    pub memory: &'a Memory,
    /// The fraction stays after a unit is paid, so that every visit but the first pays.
    pub keeps_fraction: bool,
}

impl NonRobustCut<'_> {
    /// The times that a route with full memory pays, once it has gathered these numerators.
    pub fn units(&self, gathered: i64) -> i64 {
        if self.keeps_fraction { (gathered - 1).max(0) } else { gathered / i64::from(self.denominator) }
    }
}

/// What a visit to some customer adds to one non-robust cut.
#[derive(Clone, Copy)]
pub(crate) struct CutTerm {
    /// The cut's position in [`Prices::cuts`].
    pub cut: usize,
    pub numerator: u8,
}

pub(crate) struct PricedClique<'a> {
    pub penalty: Price,
    pub clique: &'a CliqueCut,
}

/// The reduced costs of the arcs and the penalties of the cuts, under one dual solution.
pub(crate) struct Prices<'a> {
    /// For each vehicle type. Each vertex's dual is shared by the arcs into and out of it, so that symmetry
    /// survives.
    pub arcs: Vec<Matrix<Price>>,
    /// The greatest penalty first.
    pub cuts: Vec<NonRobustCut<'a>>,
    /// Only enumerated routes pay for these.
    pub cliques: Vec<PricedClique<'a>>,
    /// The sum of the sizes of the vertices' duals and of the fixed cost, for the type that has most.
    pub magnitude: Price,
}

/// What the rows take off the costs of the arcs.
#[derive(Clone)]
struct Rewards {
    of_arcs: Matrix<Price>,
    of_vertices: Vec<Price>,
}

impl Rewards {
    /// Each arc of `set` earns `price`.
    fn add(&mut self, price: Price, set: &ArcSet) {
        let (arcs, size) = (&mut self.of_arcs, self.of_vertices.len());
        if let ArcSet::Boundary(set) = set {
            // The smaller side has fewer arcs inside it.
            let others =
                (2 * set.len() > size).then(|| (0..size).filter(|&vertex| !set.contains(vertex)).collect());
            let set = others.as_ref().unwrap_or(set);
            // Each visit has two arcs, and those inside the set do not count at either end.
            set.iter().for_each(|vertex| self.of_vertices[vertex] += price * 2);
            let members: Vec<usize> = set.iter().collect();
            for &tail in &members {
                members.iter().for_each(|&head| arcs[(tail, head)] -= price * 2);
            }
        } else {
            set.for_each(size, |tail, head| arcs[(tail, head)] += price);
        }
    }

    /// The reduced costs of the arcs of one type. A route has two arcs at the depot, which share the fixed cost.
    /// Halving that rounds down, which can only weaken a bound, and only where the duals are scaled down.
    fn reduced_costs(mut self, vehicle: &VehicleGraph, scale: i64) -> Matrix<Price> {
        invariant!(
            self.of_vertices.iter().all(|reward| reward.units() % 2 == 0),
            "an odd dual cannot be halved"
        );
        self.of_vertices[DEPOT] -= Price::from_cost(vehicle.fixed_cost(), scale) / 2 * 2;
        for (tail, &leaving) in self.of_vertices.iter().enumerate() {
            for (head, &entering) in self.of_vertices.iter().enumerate() {
                let arc = &mut self.of_arcs[(tail, head)];
                *arc =
                    Price::from_cost(vehicle.distance(tail, head), scale) - *arc - leaving / 2 - entering / 2;
            }
        }
        self.of_arcs
    }
}

impl<'a> Prices<'a> {
    /// A cost unit has `scale` dual units. Every dual is an even number of them, to be halved exactly.
    pub fn new(
        instance: &Instance,
        scale: i64,
        vertex_duals: impl IntoIterator<Item = Price>,
        row_duals: impl IntoIterator<Item = RowDual<'a>>,
    ) -> Self {
        let of_arcs = Matrix::filled(instance.vertex_count(), Price::ZERO);
        let mut rewards = Rewards { of_arcs, of_vertices: vertex_duals.into_iter().collect() };
        let (mut cuts, mut cliques, mut typed) = (Vec::new(), Vec::new(), Vec::new());
        for RowDual { row, dual } in row_duals {
            invariant!(dual >= Price::ZERO, "the dual of an inequality is negative");
            match row {
                _ if dual <= Price::ZERO => {}
                Row::Edge(cut) => {
                    for (weight, set) in &cut.terms {
                        match set {
                            ArcSet::OfTypes(..) => typed.push((dual * *weight, set)),
                            _ => rewards.add(dual * *weight, set),
                        }
                    }
                }
                Row::Rank1(cut) => cuts.push(NonRobustCut {
                    penalty: dual,
                    numerators: cut.rows.clone(),
                    denominator: cut.denominator,
                    memory: &cut.memory,
                    keeps_fraction: false,
                }),
                Row::Clique(clique) => cliques.push(PricedClique { penalty: dual, clique }),
                // A route counts once if it meets the set: each visit earns the dual, and each but the
                // first pays it back.
                Row::Visits(cut) => {
                    cut.set.iter().for_each(|customer| rewards.of_vertices[customer] += dual);
                    cuts.push(NonRobustCut {
                        penalty: dual,
                        numerators: cut.set.iter().map(|customer| (customer, 1)).collect(),
                        denominator: 2,
                        memory: &Memory::Full,
                        keeps_fraction: true,
                    });
                }
            }
        }
        cuts.sort_by_key(|cut| -cut.penalty);
        let (graphs, mut magnitude) = (instance.vehicle_graphs(), Price::ZERO);
        let of_type = |(kind, mut own): (usize, Rewards)| {
            for &(price, set) in &typed {
                set.for_type(kind).into_iter().for_each(|set| own.add(price, set));
            }
            let sizes = own.of_vertices.iter().map(|&reward| reward.max(-reward));
            magnitude =
                magnitude.max(sizes.sum::<Price>() + Price::from_cost(graphs[kind].fixed_cost(), scale));
            own.reduced_costs(&graphs[kind], scale)
        };
        let arcs = std::iter::repeat_n(rewards, graphs.len()).enumerate().map(of_type).collect();
        Self { arcs, cuts, cliques, magnitude }
    }

    pub fn vertex_count(&self) -> usize {
        self.arcs[0].size()
    }

    /// For each vertex, what a visit adds to the non-robust cuts.
    pub fn terms_by_vertex(&self) -> Vec<Vec<CutTerm>> {
        let mut terms = vec![Vec::new(); self.vertex_count()];
        for (position, cut) in self.cuts.iter().enumerate() {
            for &(customer, numerator) in &cut.numerators {
                terms[customer].push(CutTerm { cut: position, numerator });
            }
        }
        terms
    }

    /// Whether a route's reduced cost is no less than the sum over its arcs.
    pub fn is_at_least_its_arcs(&self, priced: &PricedRoute) -> bool {
        i128::from(priced.reduced_cost.units()) >= self.on_arcs(&priced.route)
    }

    /// A route's reduced cost without the penalties, in dual units.
    pub fn on_arcs(&self, route: &TypedRoute) -> i128 {
        arcs_of(&route.customers).map(|arc| i128::from(self.arcs[route.vehicle_type][arc].units())).sum()
    }
}
