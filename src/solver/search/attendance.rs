//! What the search does while it waits for a node: it hears from the nodes in work, tells the observer, takes
//! snapshots, and stops at a limit. When each happens depends on the threads, so none of it steers the search.

use std::sync::Arc;

use super::Search;
use crate::model::Solution;
use crate::solver::crew::{Crew, News};
use crate::solver::job::{End, Job, Link, Pulse, Reached, Request};
use crate::solver::saved::SavedSearch;
use crate::solver::watch::Halt;
use crate::solver::window::Place;
use crate::solver::{Phase, Progress, Snapshot, Status, parts};

/// What the observer is told and snapshots hold, ahead of the results that bring it into the search.
#[derive(Default)]
pub(super) struct Hearsay {
    /// The best solution that any node has told of, even one that was dropped since.
    best: Option<Solution>,
    /// The best that another part of the run has told of, until the search takes it.
    outside: Option<Solution>,
    phase: Option<Phase>,
    /// The greatest bound that the observer has been told, in cost units.
    bound: f64,
    /// The least bound in the tree and its nodes, as of the last dealing.
    tree_bound: f64,
    tree_len: usize,
    /// Given while a snapshot is due: the jobs whose state it still lacks.
    awaited: Option<Vec<u64>>,
}

fn keep_better(kept: &mut Option<Solution>, solution: Solution) {
    if kept.as_ref().is_none_or(|kept| solution.cost < kept.cost) {
        *kept = Some(solution);
    }
}

impl Search<'_> {
    /// Returns once the first node of the window has ended, or all work has stopped at a limit.
    pub(super) fn wait_for_first(&mut self, crew: Option<&Crew>) -> Result<(), Status> {
        let fresh = std::mem::take(&mut self.fresh);
        let Some(crew) = crew else {
            let (job, settings, pricer) =
                (Arc::clone(&self.window.places[0].job), self.settings, self.pricer);
            let (reached, end) = job.run(settings, pricer, Arc::default(), self);
            return self.hear(job.ticket, News::Ended(reached, end));
        };
        fresh.into_iter().for_each(|job| crew.add(job));
        let attended = self.attend(crew);
        if attended.is_err() {
            // At a limit the jobs stop by themselves, except for a lack of memory, which only a lone one meets.
            crew.finish().for_each(|(ticket, news)| _ = self.hear(ticket, news));
        }
        attended
    }

    fn attend(&mut self, crew: &Crew) -> Result<(), Status> {
        while self.window.places[0].end.is_none() {
            if self.is_to_deal(crew.waiting()) {
                return Err(Status::Interrupted);
            }
            if self.hearsay.awaited.is_none() && self.observer.wants_checkpoint() {
                self.hearsay.awaited = Some(crew.ask_for_checkpoints());
            }
            if self.hearsay.awaited.take_if(|awaited| awaited.is_empty()).is_some() {
                self.save_checkpoint();
            }
            match crew.listen() {
                Some((ticket, News::Ended(..))) if self.has_given_way(ticket) => self.repeat(ticket, crew),
                Some((ticket, news)) => self.hear(ticket, news)?,
                None => {}
            }
            self.report();
        }
        Ok(())
    }

    /// Whether a job that is still wanted has cancelled itself, for lack of memory.
    fn has_given_way(&mut self, ticket: u64) -> bool {
        self.window.find(ticket).is_some_and(|place| place.job.watch.is_cancelled())
    }

    /// Has a job done again from its beginning, since going on from where it stopped would be another search.
    fn repeat(&mut self, ticket: u64, crew: &Crew) {
        self.stop_awaiting(ticket);
        let Some(place) = self.window.find(ticket) else { return };
        tracing::info!("memory is short, so node {} waits until it can run alone", place.job.expected_number);
        let (node, view) = (place.job.node.clone(), place.job.view.clone());
        place.job = Arc::new(Job { node, view, watch: self.watch.for_node(), ..*place.job });
        crew.add_again(Arc::clone(&place.job));
    }

    fn stop_awaiting(&mut self, ticket: u64) {
        self.hearsay.awaited.iter_mut().for_each(|awaited| awaited.retain(|&other| other != ticket));
    }

    /// Notes what a job tells. The error is a limit that it has met.
    fn hear(&mut self, ticket: u64, news: News) -> Result<(), Status> {
        let (mut reached, end) = match news {
            News::Pulse(Pulse { bound, solution, phase }) => {
                solution.into_iter().for_each(|solution| keep_better(&mut self.hearsay.best, solution));
                self.window.find(ticket).into_iter().for_each(|place| place.bound = place.bound.max(bound));
                self.hearsay.phase = Some(phase);
                return Ok(());
            }
            News::Checkpoint(reached) => (reached, None),
            News::Ended(reached, end) => (reached, Some(end)),
        };
        self.stop_awaiting(ticket);
        let Some(place) = self.window.find(ticket) else { return Ok(()) };
        if let Some(logbook) = self.observer.logbook() {
            logbook.take_root(std::mem::take(&mut reached.logbook));
        }
        place.bound = place.bound.max(reached.node.bound());
        place.reached = Some(reached);
        place.end = end;
        match place.end {
            Some(End::Halted(Halt::Limit(status))) => Err(status),
            _ => Ok(()),
        }
    }

    /// Whether to stop so that the open nodes can be dealt to other parts, when no thread has begun so many
    /// of the window's.
    fn is_to_deal(&mut self, unbegun: usize) -> bool {
        if let Some(solution) =
            self.observer.outside_solution().and_then(|routes| self.instance.check(routes).ok())
        {
            keep_better(&mut self.hearsay.best, solution.clone());
            keep_better(&mut self.hearsay.outside, solution);
        }
        let places = &self.window.places;
        let unnumbered = places.iter().filter(|place| place.number.is_none()).count();
        let open = self.hearsay.tree_len + places.len();
        let waiting = self.hearsay.tree_len + unbegun.min(unnumbered);
        waiting > 0
            && parts::can_deal(self.instance, self.settings, &self.state, open)
            && self.observer.wants_to_deal()
    }

    /// This alone makes the search depend on the clock, and only in a run of several parts.
    pub(super) fn take_outside_solution(&mut self) {
        self.hearsay.outside.take().into_iter().for_each(|solution| self.state.take_solution(solution));
    }

    /// A part may have heard of a better solution outside its nodes, from a node that it then dropped.
    pub(super) fn take_best_heard(&mut self) {
        self.hearsay.best.take().into_iter().for_each(|solution| self.state.take_solution(solution));
    }

    pub(super) fn note_tree(&mut self) {
        self.hearsay.tree_bound = self.tree.bound();
        self.hearsay.tree_len = self.tree.len();
    }

    fn save_checkpoint(&mut self) {
        // The search goes on, and may deal any node but the first again.
        let snapshot = self.snapshot(1);
        self.observer.checkpoint(&snapshot);
    }

    /// The snapshot of a search that stops here, and so deals no node again.
    pub(super) fn last_snapshot(&self) -> Snapshot {
        self.snapshot(self.window.places.len())
    }

    /// The search with each node as far as it is known to have come. The first `lasting` nodes of the window will
    /// not be done again, so no later snapshot falls below their bounds.
    fn snapshot(&self, lasting: usize) -> Snapshot {
        let (mut state, mut log) = (self.state.clone(), self.log.clone());
        for Place { job, reached, .. } in &self.window.places {
            if let Some(reached) = reached {
                log.add_steps(&job.node.heading.origin, &reached.findings.steps);
                state.apply(self.instance, reached.findings.clone(), &job.view.state);
            }
        }
        self.hearsay.best.iter().for_each(|best| state.take_solution(best.clone()));
        let bound_of = |(position, place): (usize, &Place)| {
            if position < lasting { place.latest().bound() } else { place.job.node.bound() }
        };
        let saved = self.window.places.iter().enumerate().map(bound_of).fold(self.tree.bound(), f64::min);
        let bound = self.bound_to_keep(saved);
        let (record, memory) = state.into_record(self.instance, bound, self.watch.seconds());
        let mut saved = SavedSearch { tree: self.tree.clone(), in_work: Vec::new(), memory };
        self.window.places.iter().for_each(|place| saved.add(place.latest()));
        Snapshot { search: log.join(saved.encode()), ..record }
    }

    /// The bound of a snapshot whose nodes have the least bound `saved`. A proof has no steps for what was only heard.
    pub(super) fn bound_to_keep(&self, saved: f64) -> f64 {
        if self.settings.proof { saved } else { saved.max(self.hearsay.bound) }
    }

    /// Tells the observer where the search stands.
    pub(super) fn report(&mut self) {
        self.report_with(self.hearsay.tree_bound.min(self.window.latest_bound()));
    }

    /// The same, when the least bound of an open node is `bound`.
    pub(super) fn report_with(&mut self, bound: f64) {
        let ceiling = self.hearsay.best.iter().map(|best| best.cost).fold(self.state.ceiling(), Ord::min);
        let objective = self.instance.to_file_units(ceiling);
        self.hearsay.bound = self.hearsay.bound.max(bound);
        let progress = Progress {
            seconds: self.watch.seconds(),
            lower_bound: self.state.bound_with(self.instance, self.hearsay.bound).min(objective),
            objective: (ceiling < self.state.cutoff).then_some(objective),
            nodes: self.state.record.summary.nodes,
            open_nodes: (self.hearsay.tree_len + self.window.places.len()).saturating_sub(1),
            phase: self.hearsay.phase.unwrap_or(Phase::Branching),
        };
        self.observer.progress(&progress);
    }
}

/// The link of the first node, when it runs on the search's own thread.
impl Link for Search<'_> {
    fn report(&mut self, pulse: Pulse) {
        let _ = self.hear(self.window.places[0].job.ticket, News::Pulse(pulse));
        Search::report(self);
    }

    fn request(&mut self) -> Option<Request> {
        if self.is_to_deal(self.window.places.len() - 1) {
            return Some(Request::Stop);
        }
        self.observer.wants_checkpoint().then_some(Request::Checkpoint)
    }

    fn checkpoint(&mut self, reached: Reached) {
        let _ = self.hear(self.window.places[0].job.ticket, News::Checkpoint(reached));
        self.save_checkpoint();
    }
}
