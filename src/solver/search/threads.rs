//! The threads that evaluate the nodes of the pipeline side by side.
//!
//! Each takes the earliest job that waits, and sleeps if there is none. The number of those that sleep is
//! shared out among the jobs in work, as helpers. The thread that called the solver only keeps the search.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::job::{End, NodeJob};
use crate::solver::control::{Seniority, release_freed};
use crate::solver::node::{Engine, Evaluator, Link, Pulse, Reached, Request};
use crate::workers::lock;

/// The least time between two pulses of a node, and the longest that the search waits for news: a lively
/// display against wake-ups.
const PULSE: Duration = Duration::from_millis(50);
/// What a program's first thread has on Linux. Only the part in use takes memory.
const STACK_BYTES: usize = 8 << 20;

/// What a job tells the search.
pub(super) enum News {
    Pulse(Pulse),
    Checkpoint(Reached),
    Ended(Reached, End),
}

/// News under the ticket of its job, or a panic.
type Message = thread::Result<(u64, News)>;

struct Assignment {
    job: Arc<NodeJob>,
    /// Whether it has once run out of memory among others.
    needs_solitude: bool,
    helpers: Arc<AtomicUsize>,
    owes_checkpoint: AtomicBool,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Arc<Assignment>>,
    /// In the order of their beginning.
    running: Vec<Arc<Assignment>>,
    threads: usize,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
    /// No job begins any more, and those in work stop at their next pause.
    is_closed: AtomicBool,
}

pub(crate) struct NodeThreads<'a> {
    shared: &'a Shared,
    messages: Receiver<Message>,
}

/// Calls `search` with threads for its nodes, unless the settings have one thread or the system refuses all others.
pub(crate) fn with_threads<T>(
    engine: Engine,
    evaluator: &dyn Evaluator,
    search: impl FnOnce(Option<&NodeThreads>) -> T,
) -> T {
    if engine.settings.threads == 1 {
        return search(None);
    }
    let (shared, (sender, messages)) = (&Shared::default(), channel());
    thread::scope(|scope| {
        let spawn = |_| {
            let sender = sender.clone();
            let serve = move || shared.serve(engine, evaluator, &sender);
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, serve).ok()
        };
        let threads = (0..engine.settings.threads).map_while(spawn).count();
        lock(&shared.queue).threads = threads;
        drop(sender);
        let node_threads = NodeThreads { shared, messages };
        search((threads > 0).then_some(&node_threads))
    })
}

impl NodeThreads<'_> {
    pub(super) fn add(&self, job: Arc<NodeJob>) {
        lock(&self.shared.queue).waiting.push_back(Assignment::new(job, false));
        self.shared.changed.notify_one();
    }

    /// Adds a job that has had to give way for lack of memory. It goes first, once it can run alone.
    pub(super) fn add_again(&self, job: Arc<NodeJob>) {
        lock(&self.shared.queue).waiting.push_front(Assignment::new(job, true));
        self.shared.changed.notify_one();
    }

    /// Asks the jobs in work for their state, and gives their tickets.
    pub(super) fn ask_for_checkpoints(&self) -> Vec<u64> {
        let ask = |assignment: &Arc<Assignment>| {
            assignment.owes_checkpoint.store(true, Relaxed);
            assignment.job.input.ticket
        };
        lock(&self.shared.queue).running.iter().map(ask).collect()
    }

    /// The jobs that no thread has begun.
    pub(super) fn waiting(&self) -> usize {
        lock(&self.shared.queue).waiting.len()
    }

    /// The next news, unless there is none for a moment.
    pub(super) fn listen(&self) -> Option<(u64, News)> {
        self.messages.recv_timeout(PULSE).ok().map(unwrap)
    }

    /// Lets the jobs in work go on to their next pause, and gives all the news up to then.
    pub(super) fn finish(&self) -> impl Iterator<Item = (u64, News)> {
        self.shared.close();
        self.messages.iter().map(unwrap)
    }
}

fn unwrap(message: Message) -> (u64, News) {
    message.unwrap_or_else(|panic| resume_unwind(panic))
}

impl Drop for NodeThreads<'_> {
    fn drop(&mut self) {
        self.shared.close();
        lock(&self.shared.queue).running.iter().for_each(|assignment| assignment.job.input.watch.cancel());
    }
}

impl Assignment {
    fn new(job: Arc<NodeJob>, needs_solitude: bool) -> Arc<Self> {
        Arc::new(Self {
            job,
            needs_solitude,
            helpers: Arc::default(),
            owes_checkpoint: AtomicBool::new(false),
        })
    }
}

impl Queue {
    /// Begins the first job that waits, if the memory allows.
    fn take(&mut self) -> Option<Arc<Assignment>> {
        self.waiting.retain(|assignment| !assignment.job.input.watch.is_cancelled());
        let next = self.waiting.front()?;
        let is_sociable = |assignment: &Arc<Assignment>| !assignment.needs_solitude;
        let may_begin = self.running.is_empty()
            || is_sociable(next)
                && self.running.iter().all(is_sociable)
                && next.job.input.watch.has_spare_memory();
        let next = may_begin.then(|| self.waiting.pop_front()).flatten()?;
        self.running.push(Arc::clone(&next));
        Some(next)
    }

    /// Tells each job in work where it stands. The earlier ones get the odd helpers, as the search waits for them.
    fn share_out(&self) {
        let count = self.running.len();
        for (rank, assignment) in self.running.iter().enumerate() {
            assignment.helpers.store((self.threads - rank - 1) / count, Relaxed);
            assignment.job.input.watch.set_seniority(match rank {
                0 if count == 1 => Seniority::Alone,
                0 => Seniority::Eldest,
                _ => Seniority::Junior,
            });
        }
    }
}

impl Shared {
    fn close(&self) {
        let _board = lock(&self.queue);
        self.is_closed.store(true, Relaxed);
        self.changed.notify_all();
    }

    fn serve(&self, engine: Engine, evaluator: &dyn Evaluator, sender: &Sender<Message>) {
        while let Some(assignment) = self.next() {
            let mut link = Remote { shared: self, assignment: &assignment, sender, pulsed: Instant::now() };
            let (job, helpers) = (&assignment.job, Arc::clone(&assignment.helpers));
            let ended = catch_unwind(AssertUnwindSafe(|| job.run(engine, evaluator, helpers, &mut link)));
            if job.input.watch.is_cancelled() {
                release_freed();
            }
            // The search may ask a job for a checkpoint as long as it is in the queue, and takes its end for
            // the answer. So the end must come later.
            lock(&self.queue).running.retain(|other| !Arc::ptr_eq(other, &assignment));
            // A search that no longer listens has ended.
            let _ = sender.send(ended.map(|(reached, end)| (job.input.ticket, News::Ended(reached, end))));
        }
    }

    /// Sleeps until there is a job for this thread, or the queue is closed.
    fn next(&self) -> Option<Arc<Assignment>> {
        let mut queue = lock(&self.queue);
        while !self.is_closed.load(Relaxed) {
            let next = queue.take();
            queue.share_out();
            if next.is_some() {
                // Other threads may have been held back by the memory.
                if !queue.waiting.is_empty() {
                    self.changed.notify_one();
                }
                return next;
            }
            queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }
}

/// The link of a job on one of these threads.
struct Remote<'a> {
    shared: &'a Shared,
    assignment: &'a Assignment,
    sender: &'a Sender<Message>,
    pulsed: Instant,
}

impl Remote<'_> {
    fn send(&self, news: News) {
        let _ = self.sender.send(Ok((self.assignment.job.input.ticket, news)));
    }
}

impl Link for Remote<'_> {
    fn report(&mut self, pulse: Pulse) {
        if pulse.solution.is_some() || self.pulsed.elapsed() >= PULSE {
            self.pulsed = Instant::now();
            self.send(News::Pulse(pulse));
        }
    }

    fn request(&mut self) -> Option<Request> {
        if self.shared.is_closed.load(Relaxed) {
            return Some(Request::Stop);
        }
        self.assignment.owes_checkpoint.swap(false, Relaxed).then_some(Request::Checkpoint)
    }

    fn checkpoint(&mut self, reached: Reached) {
        self.send(News::Checkpoint(reached));
    }
}
