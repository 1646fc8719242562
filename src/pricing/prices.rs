//! A dual solution in the form that pricing needs: a cost for each arc, and charges by state.

use crate::cuts::{Memory, Row};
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

/// Reduced costs in fixed point. A route's is the sum over its arcs plus its charges.
pub(crate) struct Prices<'a> {
    /// Each vertex's dual is shared by the arcs into and out of it, so that symmetry survives.
    pub(super) arcs: Matrix<i64>,
    /// The dearest first.
    pub(super) charges: Vec<Charge<'a>>,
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
        let mut charges = Vec::new();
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
        Self { arcs, charges }
    }
}
