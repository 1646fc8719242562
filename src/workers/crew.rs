//! Threads that join their owner in one task after another.
//!
//! A pass of labeling takes tens of microseconds, which is less than waking a thread does. So the
//! helpers poll for the next task, and sleep only once none has come for a while.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, PoisonError, RwLock, TryLockError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How long a helper polls before it sleeps: longer than most solves of the master.
const VIGIL: Duration = Duration::from_millis(50);

/// Called with the number of each thread that takes part; the owner's is zero.
type Task<'a> = &'a (dyn Fn(usize) + Sync);

#[derive(Default)]
struct Board {
    /// A helper holds a read lock for as long as it uses the task.
    task: RwLock<Option<Task<'static>>>,
    /// The number of tasks so far.
    posted: AtomicU64,
    is_taken: AtomicBool,
    has_panicked: AtomicBool,
    is_closed: AtomicBool,
}

pub(super) struct Crew {
    board: Arc<Board>,
    helpers: Vec<JoinHandle<()>>,
}

impl Crew {
    /// If the system refuses threads, the crew is smaller.
    pub fn new(threads: usize) -> Self {
        let board = Arc::new(Board::default());
        let spawn = |number| {
            let board = Arc::clone(&board);
            thread::Builder::new().spawn(move || board.serve(number)).ok()
        };
        Self { helpers: (1..threads).map_while(spawn).collect(), board }
    }

    /// The right to post a task; `None` if there is no helper, or a task is running already.
    pub fn engage(&self) -> Option<Engagement<'_>> {
        let is_free = !self.helpers.is_empty() && !self.board.is_taken.swap(true, SeqCst);
        is_free.then(|| Engagement(self))
    }

    fn wake(&self) {
        self.board.posted.fetch_add(1, SeqCst);
        self.helpers.iter().for_each(|helper| helper.thread().unpark());
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.board.is_closed.store(true, SeqCst);
        self.wake();
        self.helpers.drain(..).for_each(|helper| _ = helper.join());
    }
}

pub(super) struct Engagement<'a>(&'a Crew);

impl Engagement<'_> {
    /// Calls `own`, and meanwhile `task` on each helper that comes in time.
    pub fn run(self, task: Task, own: impl FnOnce()) {
        let board = &self.0.board;
        // SAFETY: helpers use the task only under the read lock, and dropping `self` takes it down
        // under the write lock before this function returns or unwinds.
        board.set(Some(unsafe { std::mem::transmute::<Task<'_>, Task<'static>>(task) }));
        self.0.wake();
        own();
        drop(self);
        assert!(!board.has_panicked.load(SeqCst), "a helper thread panicked");
    }
}

impl Drop for Engagement<'_> {
    fn drop(&mut self) {
        self.0.board.set(None);
        self.0.board.is_taken.store(false, SeqCst);
    }
}

impl Board {
    /// Waits, without sleeping, for the helpers that are still at the last task.
    fn set(&self, task: Option<Task<'static>>) {
        let mut slot = loop {
            match self.task.try_write() {
                Ok(slot) => break slot,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => thread::yield_now(),
            }
        };
        *slot = task;
    }

    fn serve(&self, number: usize) {
        let mut seen = 0;
        while !self.is_closed.load(SeqCst) {
            let since = Instant::now();
            while self.posted.load(SeqCst) == seen && !self.is_closed.load(SeqCst) {
                if since.elapsed() < VIGIL { thread::yield_now() } else { thread::park() }
            }
            seen = self.posted.load(SeqCst);
            let slot = self.task.read().unwrap_or_else(PoisonError::into_inner);
            if slot.is_some_and(|task| catch_unwind(AssertUnwindSafe(|| task(number))).is_err()) {
                self.has_panicked.store(true, SeqCst);
            }
        }
    }
}
