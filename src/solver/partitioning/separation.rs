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
use crate::pricing::{CycleRule, MAX_CUT_STATES, PricingProblem, cycles_of};
use crate::solver::watch::Halt;
use crate::solver::{Phase, Relaxation};

/// The cuts that one family adds in a round: on edges, and with full memory on a list of routes.
const EDGE_CUTS: usize = 60;
const LISTED_CUTS: usize = 80;
/// The same where routes are labeled, and each cut can double the labels. SR3 cuts touch few of them.
const SR3_CUTS: usize = 20;
const FULL_MEMORY_CUTS: usize = 4;
/// A cut on edges that is violated by less is not worth its row.
const LEAST_VIOLATION: f64 = 0.02;
/// The master may take this much of overloaded routes before the capacity is enforced.
const TOLERATED_OVERLOAD: f64 = 0.5;
/// Once an exact pricing takes this much work, nothing more is added that makes labeling dearer.
const AFFORDABLE_WORK: u64 = 500_000;
/// How far neighbourhoods grow beyond their size, in the opening stage and after it.
const NG_GROWTH: (usize, usize) = (2, 10);
/// Cycles through this many customers or fewer are always forbidden; of longer ones, a route's shortest.
const SHORT_CYCLE: usize = 4;
/// The round of the root from which rank-1 cuts have up to five rows.
const LATE_ROUND: u32 = 3;
/// Routes of more customers than this get memories of arcs, since those of vertices would hold too many.
const LONG_ROUTE: f64 = 13.0;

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
            || overloaded.clone().map(|(value, _)| value).sum::<f64>() <= TOLERATED_OVERLOAD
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
        let Routes::Priced(PricingProblem { cycles: CycleRule::Ng(sets), .. }) = self.routes else {
            return false;
        };
        let repeated =
            relaxed.routes.iter().flat_map(|(_, route)| cycles_of(route)).map(|(customer, _)| customer);
        let has_grown = settings.relaxation == Relaxation::PartialElementary
            && repeated.filter(|&customer| sets.make_critical(customer, settings.elementary_size)).count()
                > 0;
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
        // A round is slow if it closes less than `share` of the gap.
        let (share, patience) = match (self.course.stage, self.is_listed(), self.search.depth()) {
            (Stage::Opening, ..) => (0.015, 2),
            (_, true, _) => (0.1, 2),
            (_, false, 0) => (0.025, 3),
            _ => (0.04, 2),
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
        let is_affordable = self.course.tally.exact_work < AFFORDABLE_WORK;
        let Routes::Priced(space) = self.routes else { return false };
        let CycleRule::Ng(neighbourhoods) = &mut space.cycles else { return false };
        if settings.relaxation != Relaxation::NgRoute || !settings.ng_growth || !is_affordable {
            return false;
        }
        let most =
            settings.ng_size + if self.course.stage == Stage::Opening { NG_GROWTH.0 } else { NG_GROWTH.1 };
        let mut cycles: Vec<(f64, usize, &[usize])> = Vec::new();
        for (value, route) in &relaxed.routes {
            let shortest = cycles_of(route).map(|(_, between)| between.len()).min().unwrap_or(0);
            let chosen = cycles_of(route).filter(|(_, between)| between.len() <= shortest.max(SHORT_CYCLE));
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
        let (instance, most) = (self.search.instance, EDGE_CUTS);
        let flow = flow_of(instance.vertex_count(), &relaxed.routes);
        let mut cuts = self.recall(relaxed, most, |row| matches!(row, Row::Edge(_)));
        for &family in &self.search.settings.cuts {
            let found = separate_edge_cuts(family, instance, &flow, most, &self.pricer.workers);
            self.course.tally.work += 10 * instance.vertex_count() as u64;
            cuts.extend(
                found.into_iter().filter(|cut| violation(&cut.row, &relaxed.routes) > LEAST_VIOLATION),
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
        if !is_listed && (self.course.saturated || self.course.tally.exact_work > AFFORDABLE_WORK) {
            return Vec::new();
        }
        let room = MAX_CUT_STATES.saturating_sub(present).min(instance.customer_count() + 10);
        let mut cuts = self.recall(relaxed, room, |row| !matches!(row, Row::Edge(_)));
        let support: Vec<(f64, &[usize])> =
            relaxed.routes.iter().map(|(value, route)| (*value, route.as_slice())).collect();
        for &family in &settings.cuts {
            let most = room - cuts.len();
            let few = most.min(if is_listed {
                LISTED_CUTS
            } else if family == CutFamily::Sr3 {
                SR3_CUTS
            } else {
                FULL_MEMORY_CUTS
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
        let is_late = is_listed || self.search.depth() > 0 || self.course.rounds >= LATE_ROUND;
        let recall = match family {
            _ if is_listed => Recall::Everything,
            CutFamily::Sr3 => Recall::Everything,
            CutFamily::Wsr3 => Recall::OwnArcs,
            _ if route_length > LONG_ROUTE => Recall::Arcs,
            _ => Recall::Vertices,
        };
        let (most_rows, breadth) = match family {
            CutFamily::Rank1 if is_listed => (5, 24),
            CutFamily::Rank1 => (if is_late { 5 } else { 3 }, 16),
            _ => (3, usize::MAX),
        };
        let request = Rank1Request { recall, most_rows, breadth, most_cuts, most_per_customer: 5 };
        let own = self.master.model.constraints.iter().filter(|constraint| constraint.family == Some(family));
        let present: Vec<_> = own
            .filter_map(|constraint| if let Row::Rank1(cut) = &constraint.row { Some(cut) } else { None })
            .collect();
        let (found, work) = separate_rank1(instance, support, &present, request, &self.pricer.workers);
        self.course.tally.work += work;
        found.into_iter().map(Row::Rank1).collect()
    }
}
