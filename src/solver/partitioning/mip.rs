//! The MIP finish: a short list of routes goes to the integer solver. This is the one step whose
//! answer rests on floating point.

use super::Routes;
use super::evaluation::Evaluation;
use crate::lp::{Batch, Lp, LpStatus};
use crate::solver::watch::Halt;
use crate::solver::{ACCURACY, Phase};

/// Above this cost the integer solver's tolerances come too near to one unit.
const LARGEST_TRUSTED_COST: i64 = 10_000_000;
/// Where the integer solver needs more nodes than this, branching on the list is quicker.
const MOST_NODES: u32 = 200;

impl Evaluation<'_, '_> {
    /// Tells whether the node has been solved.
    pub fn finish_by_mip(&mut self) -> Result<bool, Halt> {
        let (settings, ceiling) = (self.search.settings, self.search.ceiling());
        let Routes::Listed(pool) = &*self.routes else { return Ok(false) };
        let most_routes = self.course.mip_failed_at.map_or(settings.mip_routes, |failed| failed / 2);
        if !settings.mip_finish || pool.len() > most_routes || ceiling > LARGEST_TRUSTED_COST {
            return Ok(false);
        }
        self.search.end_root();
        self.search.enter(Phase::Mip);
        let (mut mip, mut rows, mut columns) =
            (Lp::new(settings.lp_solver, ACCURACY), Batch::default(), Batch::default());
        // The cuts are left out: their dense rows slow the solver more than they tighten it.
        let is_kept = |row: usize| {
            row < self.master.offset()
                || self.master.model.constraints[row - self.master.offset()].family.is_none()
        };
        for (row, (lower, upper)) in self.master.row_bounds().enumerate() {
            rows.row(if is_kept(row) { lower } else { f64::NEG_INFINITY }, upper, []);
        }
        for route in (0..pool.len()).map(|position| pool.route(position)) {
            let entries = self.master.entries(&route).into_iter().filter(|&(row, _)| is_kept(row));
            columns.column(self.search.instance.cost_of(&route) as f64, 0.0, 1.0, entries);
        }
        mip.add_rows(&rows);
        mip.add_columns(&columns);
        let watch = self.search.watch;
        let status = mip.solve_integer(ceiling as f64 - 0.5, MOST_NODES, &|| watch.must_stop());
        let chosen: Vec<_> = (0..pool.len())
            .filter(|&position| mip.values[position] > 0.5)
            .map(|position| pool.route(position))
            .collect();
        let is_solution = self.search.offer(chosen);
        tracing::info!("the MIP on {} routes ended as {status:?}", pool.len());
        self.course.tally.work += 20_000 + 100 * pool.len() as u64;
        match status {
            Ok(end) if end == LpStatus::Infeasible || end == LpStatus::Optimal && is_solution => {
                self.search.raise_bound(self.search.ceiling().into(), 1);
                Ok(true)
            }
            Ok(LpStatus::Stopped) => Err(watch.cause()),
            _ => {
                self.course.mip_failed_at = Some(pool.len());
                Ok(false)
            }
        }
    }
}
