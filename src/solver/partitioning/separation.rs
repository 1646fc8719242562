//! One round of tightening the master: a stricter route relaxation, and cuts, while they pay.

use std::collections::BTreeSet;

use super::evaluation::{Evaluation, Relaxed};
use super::master::{Constraint, TOLERANCE};
use super::root::keeps_capacity;
use super::{Routes, Stage};
use crate::cuts::{
    ArcFlow, Cut, CutFamily, EdgeCut, Rank1Request, Recall, Row, Support, separate_cliques,
    separate_edge_cuts, separate_lifted_paths, separate_rank1, separate_strengthened_capacity,
};
use crate::model::{Route, VertexSet, arcs_of};
use crate::pricing::{Cycles, MOST_STATES, RouteSpace, cycles_of};
use crate::solver::watch::Halt;
use crate::solver::{Phase, Relaxation};
use crate::tune::tune;

/// The cuts with full memory that one family adds in a round of labeling: each can double the labels.
const FULL_MEMORY_CUTS: usize = 20;

pub(super) fn flow_of(vertices: usize, routes: &[(f64, Route)]) -> ArcFlow {
    ArcFlow::new(
        vertices,
        routes.iter().flat_map(|(value, route)| arcs_of(route).map(move |(tail, head)| (tail, head, *value))),
    )
}

fn violation(row: &Row, solution: &[(f64, Route)]) -> f64 {
    row.at_least() as f64
        - solution.iter().map(|(value, route)| value * row.coefficient(route) as f64).sum::<f64>()
}

impl Evaluation<'_, '_> {
    /// Cuts `relaxed` off if that is still worth doing, and tells whether the node needs another round.
    pub fn tighten(&mut self, relaxed: &Relaxed) -> Result<bool, Halt> {
        self.search.enter(Phase::Separation);
        self.course.new_states = 0;
        if self.enforce_capacity(&relaxed.routes) || self.grow_critical_set(relaxed) {
            return Ok(true);
        }
        let is_opening = self.course.stage == Stage::Opening;
        let has_cut = !self.is_tailing_off(relaxed.objective) && self.cut_off(relaxed);
        self.course.rounds += 1;
        if is_opening && !has_cut {
            self.next_stage();
        }
        Ok(is_opening || has_cut)
    }

    /// Where routes ignore the capacity and the master takes overloaded ones, puts the load into the
    /// labels, or cuts those routes off if the relaxation has no load.
    pub fn enforce_capacity(&mut self, solution: &[(f64, Route)]) -> bool {
        let instance = self.search.instance;
        let Routes::Priced(space) = self.routes else { return false };
        let overloaded = solution.iter().filter(|(_, route)| !instance.fits(route));
        if space.with_capacity
            || overloaded.clone().map(|(value, _)| value).sum::<f64>() <= tune("OVERLOAD", 0.5)
        {
            return false;
        } else if keeps_capacity(self.search.settings) {
            tracing::info!("the capacity binds: labels now carry the load");
            space.with_capacity = true;
            self.master.retain_routes(|route| instance.fits(route));
            return true;
        }
        let sets: BTreeSet<VertexSet> =
            overloaded.map(|(_, route)| route.iter().copied().collect()).collect();
        let rows = sets.into_iter().map(|set| {
            let vehicles = instance.vehicles_for(instance.load_of(set.iter()));
            Row::Edge(EdgeCut::entered(set, vehicles))
        });
        let violated = rows.filter(|row| violation(row, solution) > 0.1);
        self.add_cuts(violated.map(|row| Cut { family: CutFamily::RoundedCapacity, row }).collect())
    }

    /// Makes the customers that the master's routes repeat critical, in partial elementarity.
    pub fn grow_critical_set(&mut self, relaxed: &Relaxed) -> bool {
        let settings = self.search.settings;
        let Routes::Priced(RouteSpace { cycles: Cycles::Remembered(sets), .. }) = self.routes else {
            return false;
        };
        let repeated =
            relaxed.routes.iter().flat_map(|(_, route)| cycles_of(route)).map(|(customer, _)| customer);
        let has_grown = settings.relaxation == Relaxation::PartialElementary
            && repeated.filter(|&customer| sets.share(customer, settings.elementary_size)).count() > 0;
        if has_grown {
            self.master.retain_routes(|route| sets.allows(route));
        }
        has_grown
    }

    /// Tells whether there were any.
    pub fn add_cuts(&mut self, cuts: Vec<Cut>) -> bool {
        let has_cut = !cuts.is_empty();
        cuts.iter().for_each(|cut| self.search.count_cut(cut.family));
        self.master.add_constraints(cuts.into_iter().map(Constraint::from).collect());
        has_cut
    }

    /// Notes what the last round gained, and tells whether too many have gained too little.
    fn is_tailing_off(&mut self, objective: f64) -> bool {
        let (share, patience) = match (self.course.stage, self.is_listed(), self.search.depth()) {
            (Stage::Opening, ..) => (tune("T_OPEN", 0.015), 2),
            (_, true, _) => (tune("T_POOL", 0.1), tune("P_POOL", 2.) as u32),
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
        self.add_cuts(cuts) || has_grown
    }

    /// Forbids the cycles of the master's routes (Roberti and Mingozzi 2014), short ones first.
    fn grow_neighbourhoods(&mut self, relaxed: &Relaxed) -> bool {
        let settings = self.search.settings;
        let is_affordable = self.course.tally.exact_work < tune("SOFT", 5e5) as u64;
        let Routes::Priced(space) = self.routes else { return false };
        let Cycles::Remembered(neighbourhoods) = &mut space.cycles else { return false };
        if settings.relaxation != Relaxation::NgRoute || !settings.ng_growth || !is_affordable {
            return false;
        }
        let most = settings.ng_size
            + if self.course.stage == Stage::Opening { tune("NG_OPEN", 2.0) } else { tune("NG_MORE", 10.0) }
                as usize;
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
        let (instance, most) = (self.search.instance, tune("RCC", 60.0) as usize);
        let flow = flow_of(instance.vertex_count(), &relaxed.routes);
        let mut cuts = self.recall(relaxed, most, |row| matches!(row, Row::Edge(_)));
        for &family in &self.search.settings.cuts {
            let found = separate_edge_cuts(family, instance, &flow, most);
            self.course.tally.work += 10 * instance.vertex_count() as u64;
            cuts.extend(
                found.into_iter().filter(|cut| violation(&cut.row, &relaxed.routes) > tune("RCC_VIOL", 0.02)),
            );
        }
        cuts
    }

    /// Takes the most violated cuts of one kind from the reserve.
    fn recall(&mut self, relaxed: &Relaxed, most: usize, is_wanted: impl Fn(&Row) -> bool) -> Vec<Cut> {
        let wanted = self.reserve.iter().enumerate().filter(|(_, cut)| is_wanted(&cut.row));
        let mut violated: Vec<(f64, usize)> = wanted
            .map(|(position, cut)| (violation(&cut.row, &relaxed.routes), position))
            .filter(|(by, _)| *by > 0.01)
            .collect();
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(most);
        violated.sort_by_key(|&(_, position)| std::cmp::Reverse(position));
        violated.into_iter().map(|(_, position)| self.reserve.swap_remove(position)).collect()
    }

    /// The cuts that are stated on routes: labels pay for each of them, and a list of routes does not.
    fn cuts_with_states(&mut self, relaxed: &Relaxed) -> Vec<Cut> {
        let (instance, settings, is_listed) = (self.search.instance, self.search.settings, self.is_listed());
        let present =
            self.master.model.constraints.iter().filter(|row| !matches!(row.row, Row::Edge(_))).count();
        if !is_listed && (self.course.saturated || self.course.tally.exact_work > tune("SOFT", 5e5) as u64) {
            return Vec::new();
        }
        let room = MOST_STATES
            .saturating_sub(present)
            .min((instance.customer_count() as f64 * tune("R_CUTS", 1.0)) as usize + 10);
        let mut cuts = self.recall(relaxed, room, |row| !matches!(row, Row::Edge(_)));
        let support: Vec<(f64, &[usize])> =
            relaxed.routes.iter().map(|(value, route)| (*value, route.as_slice())).collect();
        for &family in &settings.cuts {
            let most = room - cuts.len();
            let few = most.min(if is_listed {
                80
            } else if family == CutFamily::Sr3 {
                tune("FM_SR", FULL_MEMORY_CUTS as f64) as usize
            } else {
                tune("FM", 4.) as usize
            });
            let rows: Vec<Row> = match family {
                CutFamily::Rank1 | CutFamily::Wsr3 => self.rank1_cuts(family, &support, most),
                CutFamily::Sr3 => self.rank1_cuts(family, &support, few),
                CutFamily::StrengthenedCapacity => separate_strengthened_capacity(instance, &support, few)
                    .into_iter()
                    .map(Row::Visits)
                    .collect(),
                CutFamily::KPath if settings.lifted_paths => {
                    separate_lifted_paths(instance, &support, few).into_iter().map(Row::Visits).collect()
                }
                CutFamily::Clique if is_listed => {
                    separate_cliques(&support, few).into_iter().map(Row::Clique).collect()
                }
                _ => Vec::new(),
            };
            for row in rows {
                cuts.extend(cuts.iter().all(|cut| cut.row != row).then_some(Cut { family, row }));
            }
        }
        cuts.iter_mut().filter(|_| is_listed).for_each(|cut| cut.row.remember_everything());
        cuts
    }

    fn rank1_cuts(&mut self, family: CutFamily, support: &Support, most_cuts: usize) -> Vec<Row> {
        let (instance, is_listed) = (self.search.instance, self.is_listed());
        let route_length =
            instance.customer_count() as f64 / support.iter().map(|(value, _)| value).sum::<f64>();
        let is_late =
            is_listed || self.search.depth() > 0 || self.course.rounds >= tune("R_LATE", 3.0) as u32;
        let recall = match family {
            _ if is_listed => Recall::Everything,
            CutFamily::Sr3 => Recall::Everything,
            CutFamily::Wsr3 => Recall::OwnArcs,
            _ if route_length > tune("R_ARCS", 13.0) => Recall::Arcs,
            _ => Recall::Vertices,
        };
        let (most_rows, breadth) = match family {
            CutFamily::Rank1 if is_listed => (5, tune("R_PBREADTH", 24.) as usize),
            CutFamily::Rank1 => (if is_late { 5 } else { 3 }, tune("R_BREADTH", 16.) as usize),
            _ => (3, usize::MAX),
        };
        let request = Rank1Request {
            recall,
            most_rows,
            breadth,
            most_cuts,
            most_per_customer: tune("R_PER", 5.0) as usize,
        };
        let own = self.master.model.constraints.iter().filter(|constraint| constraint.family == Some(family));
        let present: Vec<_> = own
            .filter_map(|constraint| if let Row::Rank1(cut) = &constraint.row { Some(cut) } else { None })
            .collect();
        let (found, work) = separate_rank1(instance, support, &present, request);
        self.course.tally.work += work;
        found.into_iter().map(Row::Rank1).collect()
    }
}
