//! The steps of a proof that one node takes, as it notes them.

use rustc_hash::FxHashMap;

use crate::cuts::Row;
use crate::frozen::{Hints, Purpose, Step, Steps, Weighing};
use crate::model::TypedRoute;

#[derive(Clone, Default)]
pub(crate) struct NodeSteps {
    rows: Vec<Row>,
    steps: Vec<Step>,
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

    pub fn exclude(&mut self, routes: Vec<TypedRoute>, row: &Row) {
        self.steps.push(Step::Exclude(routes.into_iter().map(Into::into).collect(), row.into()));
    }

    /// The steps, without the rows that only replaced bounds had.
    pub fn frozen(&self) -> Steps {
        let mut compact = Steps { rows: Vec::new(), steps: self.steps.clone() };
        let mut new_positions = vec![None; self.rows.len()];
        for step in &mut compact.steps {
            let Step::Priced { weighing, .. } = step else { continue };
            for (position, _) in &mut weighing.rows {
                *position = *new_positions[*position].get_or_insert_with(|| {
                    compact.rows.push((&self.rows[*position]).into());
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
