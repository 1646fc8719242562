//! The work on one node: price, reduce, cut, and again, until it is closed or must be branched on.

use super::duals::Proof;
use super::generation::{Generation, Step};
use super::master::{Master, TOLERANCE};
use super::{Course, Node, Routes, Stage};
use crate::cuts::Cut;
use crate::model::{Cost, Route};
use crate::pricing::{Abort, CycleRule, Effort, Elementary, Focus, Neighbourhoods, Price, Pricer};
use crate::solver::search::Search;
use crate::solver::tree::{self, Verdict};
use crate::solver::watch::Halt;
use crate::solver::{Certificate, Duals, Phase, Status, plain_bounds};

/// Solves without a pivot after which column generation is taken to have converged.
const MOST_IDLE_SOLVES: u32 = 20;
/// The first width of the pricing's focus, as a share of the mean dual.
const FOCUS_WIDTH: f64 = 0.1;
/// The share of the gap by which the bound may stay below the master, in the opening stage and after it.
const SLACK: (f64, f64) = (0.01, 0.06);
/// The share of that slack by which duals are lowered before pricing.
const DISCOUNT: f64 = 0.8;
/// The radius of the duals' box on a list of routes, as a share of the mean dual, which it is elsewhere.
const LISTED_RADIUS: f64 = 0.5;
/// The gap is taken to be at most this share of the bound, as it is before a good solution is known.
const WIDEST_GAP: f64 = 0.05;
/// New cuts are taken back if a pricing needs this much work beyond three times that of the last.
const EXCESS_WORK: u64 = 4_000_000;

/// A solution of the master that column generation has converged on.
pub(super) struct Relaxed {
    pub objective: f64,
    pub routes: Vec<(f64, Route)>,
    /// Given if pricing was exact.
    pub proof: Option<Proof>,
}

pub(super) struct Evaluation<'s, 'a> {
    pub search: &'s mut Search<'a>,
    pub pricer: &'a Pricer<'a>,
    pub master: Master<'a>,
    pub routes: &'s mut Routes,
    pub course: &'s mut Course,
    pub reserve: &'s mut Vec<Cut>,
    pub focus: Focus,
}

impl Node {
    pub fn evaluate(&mut self, search: &mut Search) -> Result<Verdict, Halt> {
        search.enter(Phase::Master);
        let pricer = search.pricer;
        let master =
            Master::new(pricer, std::mem::take(&mut self.model), ceiling_in(self.course.stage, search));
        let Self { routes, course, reserve, .. } = self;
        let mut evaluation =
            Evaluation { search, pricer, master, routes, course, reserve, focus: Focus::default() };
        let verdict = evaluation.run();
        evaluation.account();
        self.model = evaluation.master.to_model();
        verdict
    }
}

/// The relaxation is solved to its end, whatever solutions are known.
fn ceiling_in(stage: Stage, search: &Search) -> Cost {
    if stage == Stage::Relaxation { plain_bounds::upper(search.instance) + 1 } else { search.ceiling() }
}

impl Evaluation<'_, '_> {
    fn run(&mut self) -> Result<Verdict, Halt> {
        self.improve_incumbent(&[])?;
        let settings = self.search.settings;
        if self.course.stage == Stage::Relaxation {
            self.solve_relaxation()?;
            if settings.cuts.is_empty() && !settings.genroute && !self.search.is_pruned() {
                return Ok(Verdict::RootDone);
            }
        }
        while self.course.stage < Stage::Opening {
            self.ascend()?;
        }
        while !self.search.is_pruned() {
            let relaxed = self.generate_columns()?;
            self.harvest(&relaxed)?;
            let was_listed = self.is_listed();
            self.reduce(&relaxed)?;
            if self.search.is_pruned() || self.is_listed() != was_listed || self.tighten(&relaxed)? {
                continue;
            } else if settings.root_only {
                return Ok(Verdict::RootDone);
            } else if let Some(children) = self.branch(relaxed.objective)? {
                return Ok(Verdict::Branch(children));
            }
        }
        Ok(Verdict::Closed)
    }

    /// Moves on to the next stage, with the routes that it takes.
    pub fn next_stage(&mut self) {
        let (course, settings) = (&mut *self.course, self.search.settings);
        course.stage = course.stage.next(settings);
        (course.rounds, course.slow_rounds, course.last_objective, course.centre_value) = (0, 0, None, None);
        if let Routes::Priced(space) = self.routes
            && space.elementary != course.stage.elementary(settings)
        {
            space.elementary = course.stage.elementary(settings);
            self.master.retain_routes(|route| self.pricer.allows(space, route));
        }
    }

    fn solve_relaxation(&mut self) -> Result<(), Halt> {
        let mut relaxed = self.generate_columns()?;
        while self.grow_critical_set(&relaxed) {
            relaxed = self.generate_columns()?;
        }
        if !self.master.is_artificial() {
            self.search.record.summary.relaxation_bound = Some(self.search.in_file_units(relaxed.objective));
        }
        self.search.offer(whole_routes(&relaxed));
        self.next_stage();
        self.master
            .set_fewest_routes(plain_bounds::fewest_routes(self.search.instance), self.search.ceiling());
        Ok(())
    }

    /// Generates columns until the master's value is as well known as this stage needs.
    fn generate_columns(&mut self) -> Result<Relaxed, Halt> {
        let effort = if self.course.stage == Stage::Opening { Effort::HeavyHeuristic } else { Effort::Exact };
        if let Routes::Priced(space) = &*self.routes {
            self.focus.confine(space);
        }
        if self.focus.width == Price::ZERO {
            let mean_dual = self.master.model.centre.iter().map(|dual| dual.abs() as f64).sum::<f64>()
                / self.master.offset() as f64;
            self.focus.width = Price::from_units((FOCUS_WIDTH * mean_dual) as i64);
        }
        let focus = std::mem::take(&mut self.focus);
        let mut generation =
            Generation::new(self.search, &self.master, self.course.centre_value, effort, focus);
        let (mut idle_solves, mut iterations) = (0, 0);
        loop {
            iterations += 1;
            self.pause()?;
            self.solve_master()?;
            // The LP solver may see no gain in columns that are wanted by less than its tolerance.
            idle_solves = if self.master.lp.pivots == 0 { idle_solves + 1 } else { 0 };
            let (objective, slack) = (self.master.objective(), self.slack());
            let is_close = |proof: &Proof| self.search.is_pruned() || objective - proof.value() < slack;
            if self.course.stage != Stage::Relaxation && generation.proof.as_ref().is_some_and(is_close) {
                break;
            } else if idle_solves > MOST_IDLE_SOLVES {
                if !self.master.escalate() {
                    break;
                }
                idle_solves = 0;
                continue;
            }
            generation.discount = if self.is_listed() { 0.0 } else { DISCOUNT * slack / objective.max(1.0) };
            self.search.enter(Phase::Pricing);
            generation.most_work =
                if self.course.new_states > 0 { self.most_pricing_work() } else { u64::MAX };
            let best = generation.proof.as_ref().map(Proof::value);
            let step = generation.step(&mut self.master, self.routes, &mut self.course.tally);
            self.keep_relaxation(&mut generation.focus);
            if let Some(proof) = generation.proof.as_ref().filter(|proof| Some(proof.value()) != best) {
                self.accept(proof);
            }
            match step {
                Ok(Step::Converged)
                    if self.master.is_above_ceiling()
                        && (effort < Effort::Exact || self.search.is_pruned()) =>
                {
                    break;
                }
                Ok(Step::Converged) if !self.master.escalate() => break,
                Ok(_) => {}
                Err(abort) => {
                    self.roll_back(abort)?;
                    generation = Generation::new(self.search, &self.master, None, effort, generation.focus);
                }
            }
        }
        self.focus = generation.focus;
        self.course.centre_value = Some(generation.anchor.1);
        let relaxed = Relaxed {
            objective: self.master.objective(),
            routes: self.master.solution(),
            proof: generation.proof,
        };
        let mean_dual = relaxed.objective.abs().min(self.search.ceiling() as f64)
            / self.search.instance.customer_count() as f64;
        if self.search.settings.smoothing {
            self.master.model.radius = if self.is_listed() { LISTED_RADIUS } else { 1.0 } * (mean_dual + 1.0);
        }
        generation.anchor.0.become_centre(&mut self.master);
        self.log(&relaxed, iterations);
        self.pass_on();
        Ok(relaxed)
    }

    /// Keeps what the pricing of elementary routes has learnt.
    pub fn keep_relaxation(&mut self, focus: &mut Focus) {
        if let (Routes::Priced(space), Some(cycles)) = (&mut *self.routes, focus.tightened_cycles.take()) {
            space.cycles = cycles;
        }
    }

    pub fn solve_master(&mut self) -> Result<(), Halt> {
        self.search.enter(Phase::Master);
        self.master.solve(None, self.search.watch)
    }

    /// How far below the master the bound may stay, since more columns would not be worth their pricing.
    fn slack(&self) -> f64 {
        let (objective, last_useful) = (self.master.objective(), (self.search.ceiling() - 1) as f64);
        let is_fractional =
            self.master.lp.values.iter().any(|value| (value - value.round()).abs() > TOLERANCE);
        let share = if self.course.stage == Stage::Opening { SLACK.0 } else { SLACK.1 };
        if self.course.stage == Stage::Relaxation || self.master.is_artificial() {
            0.0
        } else if objective > last_useful + 0.01 {
            (objective - last_useful).min(1.0) / 2.0
        } else if is_fractional {
            share * self.gap(objective).min(last_useful - objective).max(0.0)
        } else {
            0.0
        }
    }

    /// The distance to the ceiling, or a guess at the gap where that is too far to mean much.
    pub fn gap(&self, objective: f64) -> f64 {
        (self.search.ceiling() as f64 - objective).min(WIDEST_GAP * objective.abs() + 1.0)
    }

    pub fn accept(&mut self, proof: &Proof) {
        if proof.duals.scale == 0 {
            return self
                .search
                .raise_bound(if proof.bound > 0 { self.search.ceiling().into() } else { 0 }, 1);
        }
        self.search.raise_bound(proof.bound, proof.duals.scale);
        let Routes::Priced(space) = &*self.routes else { return };
        let certificate = &mut self.search.record.certificate;
        let is_whole = self.course.fixed_at.is_none()
            && space.elementary != Some(Elementary::Genroute)
            && self.master.model.constraints.iter().all(|row| row.family.is_some());
        if is_whole && certificate.as_ref().is_none_or(|best| proof.value() > best.bound) {
            let rows =
                self.master.model.constraints.iter().zip(&proof.duals.cuts).filter(|(_, dual)| **dual > 0);
            let (cuts, duals) = rows.filter_map(|(row, &dual)| Some((row.cut()?, dual))).unzip();
            *certificate = Some(Certificate {
                bound: proof.value(),
                duals: Duals { cuts: duals, ..proof.duals.clone() },
                cuts,
                neighbourhoods: match &space.cycles {
                    CycleRule::Ng(neighbourhoods) => neighbourhoods.sets().to_vec(),
                    CycleRule::KCycle(length) => {
                        Neighbourhoods::like_short_cycles(self.search.instance, *length).sets().to_vec()
                    }
                },
                ignores_capacity: !space.with_capacity,
            });
        }
    }

    /// Leaves the root's routes, cuts and duals for later runs. A pool's cuts would not suit labeling.
    fn pass_on(&mut self) {
        if self.search.depth() == 0 && !self.is_listed() {
            let (model, knowledge) = (&self.master.model, &mut self.search.record.knowledge);
            knowledge.routes = model.columns.iter().map(|column| column.route.clone()).collect();
            knowledge.cuts = model.constraints.iter().filter_map(|constraint| constraint.cut()).collect();
            knowledge.duals = Some(Duals::centre_of(&self.master));
        }
    }

    fn most_pricing_work(&self) -> u64 {
        EXCESS_WORK + 3 * self.course.tally.exact_work
    }

    /// Takes back the last round's cuts with states, if it was they that made labeling give up.
    fn roll_back(&mut self, abort: Abort) -> Result<(), Halt> {
        let halt = self.search.watch.cause();
        if abort == Abort::Stopped
            && (halt != Halt::Limit(Status::MemoryLimit) || self.course.new_states == 0)
        {
            return Err(halt);
        }
        tracing::info!("too many labels: taking back {} cuts", self.course.new_states);
        let first = self.master.model.constraints.len() - std::mem::take(&mut self.course.new_states);
        self.master.drop_cuts(|position, _| position >= first);
        self.course.saturated = true;
        Ok(())
    }

    /// Looks for a better incumbent: in the master's solution, and by the heuristic if that is due.
    fn harvest(&mut self, relaxed: &Relaxed) -> Result<(), Halt> {
        self.search.offer(whole_routes(relaxed));
        self.account();
        let mut guide = relaxed.routes.clone();
        guide.sort_by(|a, b| b.0.total_cmp(&a.0));
        let guide: Vec<Route> = guide.into_iter().map(|(_, route)| route).collect();
        self.improve_incumbent(&guide)
    }

    fn improve_incumbent(&mut self, guide: &[Route]) -> Result<(), Halt> {
        while !self.search.is_pruned() && self.search.run_heuristic(guide) {
            self.pause()?;
        }
        Ok(())
    }

    pub fn is_listed(&self) -> bool {
        matches!(self.routes, Routes::Listed(_))
    }

    /// Moves the work counted here to the search's account.
    fn account(&mut self) {
        self.search.state.work +=
            std::mem::take(&mut self.master.work) + std::mem::take(&mut self.course.tally.work);
    }

    pub fn pause(&mut self) -> Result<(), Halt> {
        self.account();
        let Self { search, master, routes, course, reserve, .. } = self;
        search.pause(|| {
            let node = Node {
                model: master.to_model(),
                routes: routes.clone(),
                course: course.clone(),
                reserve: reserve.clone(),
            };
            tree::Node::Partitioning(Box::new(node))
        })
    }

    fn log(&self, relaxed: &Relaxed, iterations: u32) {
        let (search, model) = (&self.search, &self.master.model);
        tracing::info!(
            "{:8.2} s  node {}  depth {}  round {}  iterations {iterations}  master {:.3}  bound {:.3}  columns {}  cuts {}  {}",
            search.watch.seconds(),
            search.record.summary.nodes,
            search.depth(),
            self.course.rounds,
            search.in_file_units(relaxed.objective),
            search.in_file_units(search.bound()),
            model.columns.len(),
            model.constraints.len(),
            match &*self.routes {
                Routes::Priced(space) =>
                    format!("arcs {}  labels {}", space.graph.arc_count(), self.course.tally.exact_labels),
                Routes::Listed(pool) => format!("pool {}", pool.len()),
            }
        );
    }
}

/// The routes that the master takes more than half of: a solution, if its solution is integer.
fn whole_routes(relaxed: &Relaxed) -> Vec<Route> {
    relaxed.routes.iter().filter(|(value, _)| *value > 0.5).map(|(_, route)| route.clone()).collect()
}
