//! A dual solution in the form that pricing needs: a cost for each arc, and charges by state.

use crate::cuts::{CliqueCut, Memory, Row};
use crate::model::{Instance, Matrix};

/// A cut whose dual is not a sum over arcs. A route gathers `numerator / denominator` at each of its
/// customers and pays `price` for each whole unit.
pub(super) struct Charge<'a> {
    pub price: i64,
    pub rows: Vec<(usize, u8)>,
    pub denominator: u8,
    pub memory: &'a Memory,
    /// The fraction stays after a unit is paid, so that every visit but the first pays.
    pub sticky: bool,
}

impl Charge<'_> {
    /// The times that a route with full memory pays, once it has gathered these numerators.
    pub fn units(&self, gathered: i64) -> i64 {
        if self.sticky { (gathered - 1).max(0) } else { gathered / i64::from(self.denominator) }
    }
}

/// Reduced costs in fixed point. A route's is the sum over its arcs plus its charges.
pub(crate) struct Prices<'a> {
    /// Each vertex's dual is shared by the arcs into and out of it, so that symmetry survives.
    pub(super) arcs: Matrix<i64>,
    /// The dearest first.
    pub(super) charges: Vec<Charge<'a>>,
    /// With their prices. Only a list of routes is charged for them.
    pub(super) cliques: Vec<(i64, &'a CliqueCut)>,
}

impl<'a> Prices<'a> {
    /// `vertices` and the duals of `rows` are in units of `1 / scale`; those of `rows` are not negative.
    pub fn new(
        instance: &Instance,
        scale: i64,
        vertices: &[i64],
        rows: impl IntoIterator<Item = (&'a Row, i64)>,
    ) -> Self {
        let size = instance.vertex_count();
        let mut rewards = vertices.to_vec();
        let mut arcs = Matrix::from_fn(size, |tail, head| scale * instance.distance(tail, head));
        let (mut charges, mut cliques) = (Vec::new(), Vec::new());
        for (row, price) in rows.into_iter().filter(|&(_, dual)| dual > 0) {
            match row {
                Row::Edge(cut) => {
                    for (weight, set) in &cut.terms {
                        set.for_each(size, |tail, head| arcs[(tail, head)] -= weight * price);
                    }
                }
                Row::Rank1(cut) => {
                    let (rows, denominator) = (cut.rows.clone(), cut.denominator);
                    charges.push(Charge { price, rows, denominator, memory: &cut.memory, sticky: false });
                }
                Row::Clique(cut) => cliques.push((price, cut)),
                Row::Visits(cut) => {
                    cut.set.iter().for_each(|customer| rewards[customer] += price);
                    let rows = cut.set.iter().map(|customer| (customer, 1)).collect();
                    charges.push(Charge { price, rows, denominator: 2, memory: &Memory::Full, sticky: true });
                }
            }
        }
        charges.sort_by_key(|charge| -charge.price);
        debug_assert!(rewards.iter().all(|reward| reward % 2 == 0), "duals are even, to be halved exactly");
        let arcs =
            Matrix::from_fn(size, |tail, head| arcs[(tail, head)] - rewards[tail] / 2 - rewards[head] / 2);
        Self { arcs, charges, cliques }
    }

    /// For each vertex, the positions of the charges that it has a numerator in, with the numerator.
    pub(super) fn rows_at(&self) -> Vec<Vec<(usize, u8)>> {
        let mut rows_at = vec![Vec::new(); self.arcs.size()];
        for (position, charge) in self.charges.iter().enumerate() {
            charge
                .rows
                .iter()
                .for_each(|&(customer, numerator)| rows_at[customer].push((position, numerator)));
        }
        rows_at
    }
}
