//! What one node has done with its duals, as plain data. A step holds for any bound up to the ceiling of its time.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cuts::Row;
use crate::model::{Cost, TypedRoute, VertexSet};
use crate::pricing::Graph;

/// Duals, with a price that no route of the node is below. A price leaves out the dual that counts the routes.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::solver) struct Weighing<R> {
    pub scale: i64,
    pub least: i64,
    pub customers: Vec<i64>,
    /// Those with a positive dual.
    pub rows: Vec<(R, i64)>,
    /// The bound that they give, rounded up.
    pub bound: Cost,
}

/// The relaxation under which routes were priced.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(in crate::solver) struct Hints {
    pub ng_sets: Vec<VertexSet>,
    pub ignores_load: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::solver) enum Purpose {
    Bound,
    /// With what is left to each vehicle graph.
    Fix(Vec<Graph>),
    List,
    /// The routes within the gap make no solution below this ceiling.
    Cover(Cost),
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Step {
    /// It names rows by their positions in [`NodeSteps::rows`]. A list needs no hints.
    Priced { purpose: Purpose, weighing: Weighing<usize>, hints: Option<Hints> },
    /// The routes of an integer point, and the row that only they violate.
    Exclude(Vec<TypedRoute>, Row),
}

impl Step {
    /// The greatest bound for which it closes its node.
    pub fn closes(&self) -> Cost {
        match self {
            Self::Priced { purpose: Purpose::Cover(ceiling), weighing, .. } => weighing.bound.max(*ceiling),
            Self::Priced { weighing, .. } => weighing.bound,
            Self::Exclude(..) => 0,
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::solver) struct NodeSteps {
    pub(super) rows: Vec<Row>,
    pub(super) steps: Vec<Step>,
    #[serde(skip)]
    positions: FxHashMap<Row, usize>,
}

impl NodeSteps {
    /// A bound replaces the node's earlier one, so it has to be greater.
    pub fn add(&mut self, purpose: Purpose, weighing: Weighing<&Row>, hints: Option<Hints>) {
        if matches!(purpose, Purpose::Bound) {
            self.steps.retain(|step| !matches!(step, Step::Priced { purpose: Purpose::Bound, .. }));
        }
        let Weighing { scale, least, customers, rows, bound } = weighing;
        let rows = rows.into_iter().map(|(row, dual)| (self.position(row), dual)).collect();
        self.steps.push(Step::Priced {
            purpose,
            weighing: Weighing { scale, least, customers, rows, bound },
            hints,
        });
    }

    pub fn exclude(&mut self, routes: Vec<TypedRoute>, row: Row) {
        self.steps.push(Step::Exclude(routes, row));
    }

    /// The steps, without the rows that only replaced bounds had.
    pub(super) fn compacted(&self) -> Self {
        let mut compact = Self { steps: self.steps.clone(), ..Self::default() };
        let mut new_positions = vec![None; self.rows.len()];
        for step in &mut compact.steps {
            let Step::Priced { weighing, .. } = step else { continue };
            for (position, _) in &mut weighing.rows {
                *position = *new_positions[*position].get_or_insert_with(|| {
                    compact.rows.push(self.rows[*position].clone());
                    compact.rows.len() - 1
                });
            }
        }
        compact
    }

    fn position(&mut self, row: &Row) -> usize {
        self.positions.get(row).copied().unwrap_or_else(|| {
            self.positions.insert(row.clone(), self.rows.len());
            self.rows.push(row.clone());
            self.rows.len() - 1
        })
    }
}
