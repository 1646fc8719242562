//! Pruning with several dual solutions (Baldacci, Mingozzi and Roberti 2011).
//!
//! A route of a solution below the ceiling is within the gap under *every* dual solution. A sieve
//! keeps what that test needs of an earlier one: its arc costs, its gap and its bounding functions.
//! It leaves out the charges of a path's own cuts, which only lets more paths pass.

use serde::{Deserialize, Serialize};

use super::meeting::Meeting;
use super::network::Direction;
use super::prices::Prices;
use crate::model::Matrix;

/// The earlier dual solutions that a path carries a cost for.
pub(super) const MOST_SIEVES: usize = 2;
/// The steps of a bounding function: more are tighter, and make each waiting node larger.
const LAYERS: i64 = 48;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sieve {
    pub(super) arcs: Matrix<i64>,
    pub(super) most: i64,
    width: i64,
    /// For the paths of each direction: by vertex and layer, the least cost of the opposite labels.
    completions: [Vec<i64>; 2],
}

impl Sieve {
    /// `meeting` is complete for `most`.
    pub(super) fn new<const M: usize, const B: usize>(
        meeting: &Meeting<M, B>,
        prices: &Prices,
        most: i64,
    ) -> Self {
        let horizon = meeting.forward.network.horizon;
        let width = horizon / LAYERS + 1;
        let completions = [meeting.backward(), &meeting.forward].map(|labels| {
            let steps =
                (0..prices.arcs.size()).flat_map(|vertex| (1..=LAYERS).map(move |layer| (vertex, layer)));
            steps
                .map(|(vertex, layer)| labels.cheapest_completion(vertex, horizon - (layer * width - 1)))
                .collect()
        });
        Self { arcs: prices.arcs.clone(), most, width, completions }
    }

    /// No completion from `vertex` that takes at most `room` of the resource costs less.
    #[inline(always)]
    pub(super) fn cheapest_completion(&self, direction: Direction, vertex: usize, room: i64) -> i64 {
        self.completions[direction as usize][vertex * LAYERS as usize + (room.max(0) / self.width) as usize]
    }
}
