//! What the two-commodity formulation adds to the degree equations (Baldacci et al. 2004).
//!
//! An edge {i, j} carries the load yᵢⱼ one way and the empty space yⱼᵢ the other: yᵢⱼ + yⱼᵢ = Q xᵢⱼ,
//! yᵢⱼ ≥ qⱼ xᵢⱼ and yⱼᵢ ≥ qᵢ xᵢⱼ. At each customer i the flows in exceed the flows out by 2 qᵢ.
//!
//! For each unit of x, the flows of an edge lie on a segment. So the edge gets one column for each
//! end of that segment, x is their sum, and no row is needed for it. That lets edges be priced.

use super::core_graph::{Edge, ends};
use crate::cuts::Loads;

/// For the column `side` of `edge`: each end with the net flow into it.
#[inline]
pub(super) fn net_inflows(loads: &Loads, edge: Edge, side: usize) -> [(usize, i64); 2] {
    let (i, j) = ends(edge);
    let (least_fed, other) = if side == 0 { (i, j) } else { (j, i) };
    let net = 2 * loads.demand[least_fed] - loads.capacity;
    [(least_fed, net), (other, -net)]
}
