//! One round of tightening the master: a stricter route relaxation, and cuts, while they pay.

use super::evaluation::{Evaluation, Relaxed};
use super::master::{Constraint, TOLERANCE};
use super::{Routes, Stage};
use crate::cuts::{
    ArcFlow, Cut, CutFamily, Memory, Rank1Request, Recall, Row, separate_edge_cuts, separate_rank1,
};
use crate::model::{Route, arcs_of};
use crate::pricing::{Cycles, MOST_STATES, cycles_of};
use crate::solver::Phase;
use crate::solver::watch::Halt;
use crate::tune::tune;

pub(super) fn flow_of(vertices: usize, routes: &[(f64, Route)]) -> ArcFlow {
    ArcFlow::new(
        vertices,
        routes.iter().flat_map(|(value, route)| arcs_of(route).map(move |(tail, head)| (tail, head, *value))),
    )
}

fn violation(row: &Row, relaxed: &Relaxed) -> f64 {
    row.at_least() as f64
        - relaxed.routes.iter().map(|(value, route)| value * row.coefficient(route) as f64).sum::<f64>()
}

impl Evaluation<'_, '_> {
    /// Cuts `relaxed` off if that is still worth doing, and tells whether the node needs another round.
    pub fn tighten(&mut self, relaxed: &Relaxed) -> Result<bool, Halt> {
        self.search.enter(Phase::Separation);
        self.course.new_states = 0;
        if self.enforce_capacity(relaxed) {
            return Ok(true);
        }
        let is_opening = self.course.stage == Stage::Opening;
        let has_cut = !self.is_tailing_off(relaxed.objective) && self.cut_off(relaxed);
        self.course.rounds += 1;
        if is_opening && !has_cut {
            let course = &mut *self.course;
            (course.stage, course.rounds, course.slow_rounds, course.last_objective) =
                (Stage::Cutting, 0, 0, None);
        }
        Ok(is_opening || has_cut)
    }

    /// Puts the load into the labels once the master takes an overloaded route.
    fn enforce_capacity(&mut self, relaxed: &Relaxed) -> bool {
        let instance = self.search.instance;
        let Routes::Priced(space) = self.routes else { return false };
        let overloaded: f64 =
            relaxed.routes.iter().filter(|(_, route)| !instance.fits(route)).map(|(value, _)| value).sum();
        if space.with_capacity || overloaded <= tune("OVERLOAD", 0.5) {
            return false;
        }
        tracing::info!("the capacity binds: labels now carry the load");
        space.with_capacity = true;
        self.master.retain_routes(|route| instance.fits(route));
        true
    }

    /// Notes what the last round gained, and tells whether too many have gained too little.
    fn is_tailing_off(&mut self, objective: f64) -> bool {
        let (share, patience) = match (self.course.stage, self.is_listed(), self.search.depth()) {
            (Stage::Opening, ..) => (tune("T_OPEN", 0.02), 2),
            (_, true, _) => (tune("T_POOL", 0.04), tune("P_POOL", 2.) as u32),
            (_, false, 0) => (tune("T_ROOT", 0.025), tune("P_ROOT", 3.) as u32),
            _ => (tune("T_TREE", 0.04), tune("P_TREE", 2.) as u32),
        };
        if let Some(last) = self.course.last_objective.replace(objective) {
            self.course.slow_rounds += u32::from(objective - last < share * self.gap(last).max(TOLERANCE));
        }
        self.course.slow_rounds >= patience
    }

    fn cut_off(&mut self, relaxed: &Relaxed) -> bool {
        let has_grown = self.grow_neighbourhoods(relaxed);
        self.master.drop_cuts(|_, is_slack| is_slack);
        let mut cuts = self.edge_cuts(relaxed);
        if self.course.stage == Stage::Cutting {
            let with_states = self.cuts_with_states(relaxed);
            self.course.new_states = if self.is_listed() { 0 } else { with_states.len() };
            cuts.extend(with_states);
        }
        cuts.iter().for_each(|cut| self.search.count_cut(cut.family));
        let has_cut = !cuts.is_empty();
        self.master.add_constraints(cuts.into_iter().map(Constraint::from).collect());
        has_grown || has_cut
    }

    /// Forbids the cycles of the master's routes (Roberti and Mingozzi 2014), short ones first.
    fn grow_neighbourhoods(&mut self, relaxed: &Relaxed) -> bool {
        let settings = self.search.settings;
        let is_affordable = self.course.tally.exact_work < tune("SOFT", 5e5) as u64;
        let Routes::Priced(space) = self.routes else { return false };
        let Cycles::Remembered(neighbourhoods) = &mut space.cycles else { return false };
        if !settings.ng_growth || !is_affordable {
            return false;
        }
        let most = settings.ng_size + tune("NG_MORE", 12.) as usize;
        let mut cycles: Vec<(f64, usize, &[usize])> = Vec::new();
        for (value, route) in &relaxed.routes {
            let shortest = cycles_of(route).map(|(_, between)| between.len()).min().unwrap_or(0);
            let chosen = cycles_of(route)
                .filter(|(_, between)| between.len() <= shortest.max(tune("NG_SHORT", 4.) as usize));
            cycles
                .extend(chosen.map(|(customer, between)| (value / between.len() as f64, customer, between)));
        }
        cycles.sort_by(|a, b| b.0.total_cmp(&a.0));
        let grown = cycles
            .iter()
            .filter(|(_, customer, between)| neighbourhoods.forbid(*customer, between, most))
            .count();
        if grown > 0 {
            self.master.retain_routes(|route| neighbourhoods.allows(route));
        }
        grown > 0
    }

    fn edge_cuts(&mut self, relaxed: &Relaxed) -> Vec<Cut> {
        let (instance, most) = (self.search.instance, tune("RCC", 40.) as usize);
        let flow = flow_of(instance.vertex_count(), &relaxed.routes);
        let mut cuts = self.recall(relaxed, most, |row| matches!(row, Row::Edge(_)));
        for &family in &self.search.settings.cuts {
            let found = separate_edge_cuts(family, instance, &flow, most);
            self.course.tally.work += 10 * instance.vertex_count() as u64;
            cuts.extend(
                found.into_iter().filter(|cut| violation(&cut.row, relaxed) > tune("RCC_VIOL", 0.02)),
            );
        }
        cuts
    }

    /// Takes the most violated cuts of one kind from the reserve.
    fn recall(&mut self, relaxed: &Relaxed, most: usize, is_wanted: impl Fn(&Row) -> bool) -> Vec<Cut> {
        let wanted = self.reserve.iter().enumerate().filter(|(_, cut)| is_wanted(&cut.row));
        let mut violated: Vec<(f64, usize)> = wanted
            .map(|(position, cut)| (violation(&cut.row, relaxed), position))
            .filter(|(by, _)| *by > 0.01)
            .collect();
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(most);
        violated.sort_by_key(|&(_, position)| std::cmp::Reverse(position));
        violated.into_iter().map(|(_, position)| self.reserve.swap_remove(position)).collect()
    }

    fn cuts_with_states(&mut self, relaxed: &Relaxed) -> Vec<Cut> {
        let (instance, is_listed) = (self.search.instance, self.is_listed());
        let constraints = &self.master.model.constraints;
        let room = MOST_STATES
            .saturating_sub(constraints.iter().filter(|row| !matches!(row.row, Row::Edge(_))).count());
        let is_too_dear = self.course.saturated || self.course.tally.exact_work > tune("SOFT", 5e5) as u64;
        if !self.search.settings.cuts.contains(&CutFamily::Rank1) || !is_listed && is_too_dear {
            return Vec::new();
        }
        let most_cuts = room.min((instance.customer_count() as f64 * tune("R_CUTS", 1.0)) as usize + 10);
        let mut cuts = self.recall(relaxed, most_cuts, |row| !matches!(row, Row::Edge(_)));
        let route_length =
            instance.customer_count() as f64 / relaxed.routes.iter().map(|(value, _)| value).sum::<f64>();
        let request = Rank1Request {
            recall: match is_listed {
                true => Recall::Everything,
                false if route_length > tune("R_ARCS", 11.) => Recall::Arcs,
                false => Recall::Vertices,
            },
            most_rows: if is_listed
                || self.search.depth() > 0
                || self.course.rounds >= tune("R_LATE", 2.) as u32
            {
                5
            } else {
                3
            },
            breadth: if is_listed { tune("R_PBREADTH", 24.) } else { tune("R_BREADTH", 16.) } as usize,
            most_cuts: most_cuts - cuts.len(),
            most_per_customer: tune("R_PER", 8.) as usize,
        };
        let support: Vec<(f64, &[usize])> =
            relaxed.routes.iter().map(|(value, route)| (*value, route.as_slice())).collect();
        let rows = self.master.model.constraints.iter().map(|constraint| &constraint.row);
        let present: Vec<_> =
            rows.filter_map(|row| if let Row::Rank1(cut) = row { Some(cut) } else { None }).collect();
        let (found, work) = separate_rank1(instance, &support, &present, request);
        self.course.tally.work += work;
        cuts.extend(found.into_iter().map(|cut| Cut { family: CutFamily::Rank1, row: Row::Rank1(cut) }));
        for cut in cuts.iter_mut().filter(|_| is_listed) {
            if let Row::Rank1(cut) = &mut cut.row {
                cut.memory = Memory::Full;
            }
        }
        cuts
    }
}
