//! When a round of column generation begins on an approximate master, and how it comes back to the simplex method.

use crate::solver::control::Halt;
use crate::solver::node::Context;
use crate::solver::partitioning::master::{Column, approximates_rounds, may_approximate};
use crate::solver::partitioning::subproblem::{Routes, Stage, Subproblem, estimated_gap};

/// With this many customers, the root's first duals are worth approximating however short the routes are.
const MANY_CUSTOMERS: usize = 150;

/// The duals had not arrived if the crossover adds more than this share of the gap to the master's value.
const MISSED_SHARE: f64 = 0.1;

/// Whether the next column generation should begin on an approximate master.
pub(crate) fn suits_approximation(context: &Context, subproblem: &Subproblem, is_first: bool) -> bool {
    let is_large_start =
        is_first && context.depth() == 0 && context.instance.customer_count() >= MANY_CUSTOMERS;
    subproblem.stage >= Stage::Heuristic
        && !subproblem.is_enumerated()
        && (approximates_rounds(context) || is_large_start && may_approximate(context))
}

impl Subproblem<'_> {
    /// Without artificials the master needs a solution of its own, and larger neighbourhoods may have taken the last.
    pub fn restore_best_routes(&mut self, context: &Context) {
        let (Routes::Priced(problems), Some(best)) = (&self.routes, context.best_solution()) else { return };
        let mut routes = best.partition(context.instance);
        routes.retain(|route| self.master.model.columns.iter().all(|column| column.route != *route));
        routes.retain(|route| context.pricer.allows(problems, route));
        self.master.add_columns(routes.into_iter().map(Column::from).collect());
    }

    /// Ends an approximation with a basic solution. Tells whether that bears its value out.
    pub fn cross_over(&mut self, context: &mut Context) -> Result<bool, Halt> {
        let approximate = self.master.objective();
        self.master.end_approximating(context);
        self.solve_master(context)?;
        let missed = self.master.objective() - approximate;
        tracing::debug!(
            "the crossover adds {:.3} in {} pivots",
            context.in_file_units(missed),
            self.master.lp.pivots
        );
        Ok(missed <= MISSED_SHARE * estimated_gap(context, approximate))
    }
}
