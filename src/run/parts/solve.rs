//! A worker's solve of one part: it trades solutions with the other parts, and deals nodes to tasks that ask.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::sync::atomic::Ordering;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::mailbox::{Mailbox, PAUSES_PER_AUDIT, Request, pause};
use crate::model::{Cost, Instance, Route};
use crate::run::Config;
use crate::run::stored::recorder::Recorder;
use crate::solver::parts::{Deal, deal};
use crate::solver::{
    self, Limits, Logbook, Observer, Outcome, Progress, Snapshot, SolveError, Start, Status,
};
use crate::store::{Part, PartName, PartsFolder, Store, StoreError};

/// Each part has so many numbers for its nodes: more than it can use, and easy to tell apart in SQL.
const NUMBERS_PER_PART: u64 = 1_000_000_000;

/// Where a worker's part belongs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Assignment {
    /// That of the parts. In bytes, as a path need not be Unicode.
    pub folder: OsString,
    /// From the first part down to this one.
    pub lineage: Vec<PartName>,
}

pub(in crate::run) struct PartSolve<'a> {
    /// The part's.
    pub store: &'a Store,
    pub instance: &'a Instance,
    pub config: &'a Config,
    pub limits: &'a Limits,
}

impl PartSolve<'_> {
    /// Solves the part until it is closed, reaches a limit, or turns out to be an orphan.
    pub fn run(
        &self,
        assignment: &Assignment,
        mut start: Start,
        recorder: &mut Recorder,
    ) -> Result<Result<Outcome, SolveError>, StoreError> {
        let Self { instance, config, limits, .. } = *self;
        recorder.given = Some(self.store.part()?.given);
        let mut observer = PartObserver::new(self, assignment, recorder);
        loop {
            observer.keep_time(&mut start);
            let outcome =
                match solver::solve(instance, &config.solver, config.seed, start, limits, &mut observer) {
                    Ok(outcome) => outcome,
                    failed => return Ok(failed),
                };
            observer.post_best(&outcome.snapshot);
            if outcome.status != Status::Interrupted || limits.interrupt.load(Ordering::SeqCst) {
                return Ok(Ok(outcome));
            }
            // The tasks that asked wake when these are dropped, and by then their parts are listed.
            let promises = std::mem::take(&mut observer.promises);
            let takers = promises.iter().filter(|promise| promise.stands()).count();
            let kept = self.give_away(outcome.snapshot, takers, &observer.folder, observer.recorder)?;
            start = Start::Resume(Box::new(kept));
        }
    }

    /// Deals to at most `takers` new parts, and gives what is kept. The checkpoint makes the deal.
    fn give_away(
        &self,
        snapshot: Snapshot,
        takers: usize,
        folder: &PartsFolder,
        recorder: &mut Recorder,
    ) -> Result<Snapshot, StoreError> {
        let giver = self.store.part()?;
        let numbers = folder.reserve(&giver.label.name, takers)?;
        let first_nodes: Vec<u64> = numbers.iter().map(|&number| first_node(&giver, number)).collect();
        let Deal { kept, mut given } = deal(self.instance, &self.config.solver, &snapshot, &first_nodes)
            .unwrap_or(Deal { kept: snapshot, given: Vec::new() });
        given.iter_mut().for_each(|seed| seed.summary.seconds = kept.summary.seconds);
        let names = folder.sow(self.store, &numbers, &given)?;
        if !names.is_empty() {
            tracing::info!("part {} deals to {} new parts", giver.label.name.number, names.len());
            recorder.given.get_or_insert_default().extend(names);
            recorder.save(&kept, None)?;
        }
        Ok(kept)
    }
}

/// The first node of the new part `number`. It comes after those of any earlier sharing of the run.
pub(super) fn first_node(giver: &Part, number: u64) -> u64 {
    (giver.label.last_node / NUMBERS_PER_PART + number) * NUMBERS_PER_PART + 1
}

/// Watches the mailbox during a solve, and passes the solve's events on to the recorder.
struct PartObserver<'a, 'b> {
    recorder: &'a mut Recorder<'b>,
    instance: &'a Instance,
    limits: &'a Limits,
    lineage: &'a [PartName],
    folder: PartsFolder,
    mailbox: Mailbox,
    /// The latest, since the solve was last resumed.
    progress: Option<Progress>,
    next_look: Instant,
    looks: u32,
    /// The costs of the solutions that have been posted or fetched.
    traded: BTreeSet<Cost>,
    fetched: Option<Vec<Route>>,
    /// Whether the solver has a solution that is better than any in the mailbox.
    has_news: bool,
    promises: Vec<Request>,
}

impl<'a, 'b> PartObserver<'a, 'b> {
    fn new(solve: &PartSolve<'a>, assignment: &'a Assignment, recorder: &'a mut Recorder<'b>) -> Self {
        let folder = PartsFolder::at(assignment.folder.clone().into());
        Self {
            recorder,
            instance: solve.instance,
            limits: solve.limits,
            lineage: &assignment.lineage,
            mailbox: Mailbox::of(&folder),
            folder,
            progress: None,
            next_look: Instant::now(),
            looks: 0,
            traded: BTreeSet::new(),
            fetched: None,
            has_news: false,
            promises: Vec::new(),
        }
    }

    /// Gives a solve the run's time. A run with no checkpoint at all begins at zero.
    fn keep_time(&mut self, start: &mut Start) {
        self.progress = None;
        match start {
            Start::Resume(snapshot) => {
                let own = &mut snapshot.summary.seconds;
                *own = own.max(self.mailbox.seconds().unwrap_or_default());
            }
            Start::Cold | Start::Warm(_) => self.mailbox.set_clock(0.0),
        }
    }

    fn look_if_due(&mut self) {
        let Some(progress) = self.progress.filter(|_| Instant::now() >= self.next_look) else { return };
        let news = self.mailbox.news();
        let objective = progress.objective.unwrap_or(f64::INFINITY);
        let in_file_units = |cost: &Cost| self.instance.to_file_units(*cost);
        self.has_news = objective < news.costs.first().map_or(f64::INFINITY, in_file_units)
            && self.traded.iter().all(|cost| in_file_units(cost) != objective);
        if self.fetched.is_none() {
            let better = news.costs.iter().filter(|cost| in_file_units(cost) < objective);
            let untried = better.copied().find(|&cost| self.traded.insert(cost));
            self.fetched = untried.and_then(|cost| self.mailbox.solution(cost));
        }

        self.promises.retain(Request::stands);
        let spare = progress.open_nodes.saturating_sub(self.promises.len());
        self.promises
            .extend(news.requests.iter().filter_map(|request| Request::promise(request)).take(spare));

        self.looks += 1;
        if self.looks.is_multiple_of(PAUSES_PER_AUDIT) && self.folder.is_orphan(self.lineage).unwrap_or(false)
        {
            tracing::warn!("warning: this part no longer counts, as its store or that of a giver is lost");
            self.limits.interrupt.store(true, Ordering::SeqCst);
        }
        self.next_look = Instant::now() + pause(progress.seconds);
    }

    fn post_best(&mut self, snapshot: &Snapshot) {
        self.has_news = false;
        if let Some(best) = snapshot.summary.best.as_ref().filter(|best| self.traded.insert(best.cost)) {
            self.mailbox.post(best);
        }
    }
}

impl Observer for PartObserver<'_, '_> {
    fn progress(&mut self, progress: &Progress) {
        self.progress = Some(*progress);
        self.recorder.progress(progress);
    }

    fn logbook(&mut self) -> Option<&mut Logbook> {
        self.recorder.logbook()
    }

    /// The routes of a new solution come only with a checkpoint.
    fn wants_checkpoint(&mut self) -> bool {
        self.look_if_due();
        self.has_news || self.recorder.wants_checkpoint()
    }

    fn checkpoint(&mut self, snapshot: &Snapshot) {
        self.post_best(snapshot);
        self.recorder.checkpoint(snapshot);
    }

    fn outside_solution(&mut self) -> Option<Vec<Route>> {
        self.look_if_due();
        self.fetched.take()
    }

    fn wants_to_deal(&mut self) -> bool {
        self.look_if_due();
        !self.promises.is_empty()
    }
}
