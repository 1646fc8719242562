//! The trial of one child in strong branching: a copy of the master with the child's row, worked on in stages.

use std::mem::{replace, take};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::cuts::EdgeCut;
use crate::pricing::{Statistics, Tally};
use crate::solver::control::{Halt, Watch};
use crate::solver::partitioning::generation::{ColumnGeneration, Iteration};
use crate::solver::partitioning::master::{Column, Constraint, Master, Model};
use crate::solver::partitioning::subproblem::{Routes, Subproblem};
use crate::solver::results::Duals;

/// How the trials of one node solve their masters.
#[derive(Clone, Copy)]
pub(super) enum Method {
    /// With at most so many pivots before the first pricing.
    Simplex { pivots: u32 },
    /// With this step.
    Proximal { step: f64 },
}

pub(super) struct ChildTrial<'a> {
    master: Master<'a>,
    statistics: Statistics,
    generation: ColumnGeneration<'a>,
    is_solved: bool,
    has_converged: bool,
}

/// Where a trial stands, and what it has taken since the last reading.
#[derive(Default)]
pub(super) struct Reading {
    /// Of its master, in cost units.
    pub value: f64,
    pub work: u64,
    pub pivots: u64,
    pub tally: Tally,
}

impl<'a> ChildTrial<'a> {
    pub fn begin(
        parent: &Subproblem<'a>,
        generation: &ColumnGeneration<'a>,
        decision: EdgeCut,
        method: Method,
        watch: &Watch,
    ) -> Result<Self, Halt> {
        let mut master = parent.master.afresh();
        master.add_constraints(vec![Constraint::branch(decision)]);
        let pivots = match method {
            Method::Simplex { pivots } => Some(pivots),
            Method::Proximal { step } => {
                master.begin_approximating_with(step);
                None
            }
        };
        master.solve(pivots, watch)?;
        let (statistics, generation) = (parent.statistics.afresh(), generation.clone());
        Ok(Self { master, statistics, generation, is_solved: pivots.is_none(), has_converged: false })
    }

    /// Takes up to so many `steps` of heuristic column generation.
    pub fn go_on(&mut self, routes: &Routes, steps: usize, watch: &Watch) -> Result<(), Halt> {
        if steps > 0 && !replace(&mut self.is_solved, true) {
            self.master.solve(None, watch)?;
        }
        for _ in 0..steps {
            if self.has_converged {
                break;
            }
            match self.generation.find_columns(&mut self.master, routes, &mut self.statistics) {
                Ok(Iteration::Improving) => self.master.solve(None, watch)?,
                Ok(Iteration::Converged) => self.has_converged = true,
                Err(_) => return Err(watch.cause()),
            }
        }
        Ok(())
    }

    pub fn read(&mut self) -> Reading {
        Reading {
            value: self.master.objective(),
            work: take(&mut self.master.work) + take(&mut self.statistics.work),
            pivots: take(&mut self.master.counts).pivots,
            tally: take(&mut self.statistics.tally),
        }
    }

    /// Where the child can start from, if its master is approximate.
    pub fn head_start(&self, decision: EdgeCut) -> Option<HeadStart> {
        self.master.approximation.as_ref()?;
        let used = self.master.solution().into_iter();
        let columns = used.map(|own| Column { start: own.value, ..Column::from(own.route) }).collect();
        let Duals { vertices, cuts, scale } = Duals::of(&self.master);
        (scale == self.master.scale).then_some(HeadStart { decision, columns, vertices, cuts })
    }
}

/// The routes and the duals at which a child's trial has ended.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct HeadStart {
    pub decision: EdgeCut,
    columns: Vec<Column>,
    vertices: Vec<i64>,
    cuts: Vec<i64>,
}

impl HeadStart {
    /// `model` is the child's.
    pub fn apply(self, model: &mut Model) {
        let known: FxHashSet<_> = self.columns.iter().map(|column| &column.route).collect();
        model.columns.retain(|column| !column.banned && !known.contains(&column.route));
        model.columns.iter_mut().for_each(|column| column.start = 0.0);
        model.columns.extend(self.columns);
        model.basis = None;
        model.centre = self.vertices;
        model.constraints.iter_mut().zip(self.cuts).for_each(|(constraint, dual)| constraint.centre = dual);
    }
}
