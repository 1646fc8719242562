//! A node of branch-and-cut, to and from its saved form.

use super::Node;
use super::constraint::Constraint;
use crate::cuts::CutFamily;
use crate::frozen;
use crate::solver::node::{Context, SavedNode, WorkingState};

impl Node {
    /// Its working state is the whole node, which is small.
    pub fn save(&self) -> SavedNode {
        let mut lasting = frozen::Flow::default();
        for constraint in &self.constraints {
            match constraint {
                Constraint::Cut { family, row, .. } => lasting.cuts.push((family.frozen(), row.into())),
                Constraint::Decision(row) => lasting.decisions.push(row.into()),
                Constraint::EdgeLimit(_) | Constraint::Gomory { .. } => {}
            }
        }
        SavedNode::new(&frozen::Node::Flow(lasting), self, false)
    }

    /// Without its working state, it is a root with the saved decisions and cuts.
    pub fn restore(context: &mut Context, lasting: frozen::Flow, working_state: WorkingState) -> Self {
        working_state.decode().unwrap_or_else(|| {
            let decisions = lasting.decisions.into_iter().map(|row| Constraint::Decision(row.into()));
            let cuts = lasting.cuts.into_iter().filter_map(|(family, row)| {
                Some(Constraint::Cut {
                    family: CutFamily::of_frozen(family)?,
                    row: row.into(),
                    is_pooled: false,
                })
            });
            Self { constraints: decisions.chain(cuts).collect(), ..Self::root(context, Vec::new()) }
        })
    }
}
