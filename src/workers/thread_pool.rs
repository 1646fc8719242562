//! A thread pool, whose helper threads join their owner in one task after another.
//!
//! A pivot or a pass of labeling takes tens of microseconds, which is less than waking a thread does.
//! So the helpers poll for the next task for a moment before they sleep. A helper is started when it is
//! first needed, and how many may take part can change between any two tasks. With the pool of
//! the library rayon, the same division of work takes about 9% longer on two threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, RwLock, TryLockError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::lock;

/// How long a helper polls before it sleeps: some tens of times what it takes to wake it.
const POLLING_TIME: Duration = Duration::from_millis(1);
/// The polls before a waiting thread offers its core to others, which delays its answer.
const SPINNING_POLLS: u32 = 1000;

/// Called with the number of each thread that takes part; the owner's is zero.
type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// A value on cache lines of its own, so that polling it does not slow the writers of another.
#[derive(Default)]
#[repr(align(128))]
struct CachePadded<T>(T);

/// What the owner and the helpers both see.
#[derive(Default)]
struct SharedState {
    /// A helper holds a read lock for as long as it uses the task.
    task: RwLock<Option<Task<'static>>>,
    /// The number of tasks so far.
    tasks_posted: CachePadded<AtomicU64>,
    /// The helpers that may take part in the task.
    invited: AtomicUsize,
    is_reserved: CachePadded<AtomicBool>,
    has_panicked: AtomicBool,
    is_closed: CachePadded<AtomicBool>,
}

pub(super) struct ThreadPool {
    shared: Arc<SharedState>,
    helpers: Mutex<Vec<JoinHandle<()>>>,
    /// The threads besides its own that the owner may keep busy, and those of them that do other work.
    ration: Arc<AtomicUsize>,
    lent: AtomicUsize,
}

impl ThreadPool {
    pub fn new(ration: Arc<AtomicUsize>) -> Self {
        Self { shared: Arc::default(), helpers: Mutex::default(), ration, lent: AtomicUsize::new(0) }
    }

    /// The threads that a task would now get, the owner's included.
    pub fn size(&self) -> usize {
        self.ration.load(Relaxed).saturating_sub(self.lent.load(Relaxed)) + 1
    }

    /// Whether there is a helper, and no task is running.
    pub fn is_free(&self) -> bool {
        self.size() > 1 && !self.shared.is_reserved.0.load(SeqCst)
    }

    /// The right to post a task, if the pool is free.
    pub fn reserve(&self) -> Option<Reservation<'_>> {
        (self.is_free() && !self.shared.is_reserved.0.swap(true, SeqCst)).then(|| Reservation { pool: self })
    }

    /// Does without one helper for as long as the loan lives, if one is free.
    pub fn lend(&self) -> Option<Loan<'_>> {
        self.is_free().then(|| {
            self.lent.fetch_add(1, Relaxed);
            Loan { pool: self }
        })
    }

    /// Wakes the first `count` helpers. If the system refuses threads, there are fewer.
    fn wake(&self, count: usize) {
        let mut helpers = lock(&self.helpers);
        for number in helpers.len() + 1..=count {
            let shared = Arc::clone(&self.shared);
            let Ok(helper) = thread::Builder::new().spawn(move || shared.serve(number)) else { break };
            helpers.push(helper);
        }
        self.shared.invited.store(count, SeqCst);
        self.shared.tasks_posted.0.fetch_add(1, SeqCst);
        helpers.iter().take(count).for_each(|helper| helper.thread().unpark());
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        self.shared.is_closed.0.store(true, SeqCst);
        let count = lock(&self.helpers).len();
        self.wake(count);
        lock(&self.helpers).drain(..).for_each(|helper| _ = helper.join());
    }
}

/// One thread of the ration, for work outside the pool.
pub(super) struct Loan<'a> {
    pool: &'a ThreadPool,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.pool.lent.fetch_sub(1, Relaxed);
    }
}

/// The sole use of the pool, for one task.
pub(super) struct Reservation<'a> {
    pool: &'a ThreadPool,
}

impl Reservation<'_> {
    /// Calls `own`, and meanwhile `task` on each helper that comes in time.
    pub fn run(self, task: Task, own: impl FnOnce()) {
        let shared = &self.pool.shared;
        // SAFETY: helpers use the task only under the read lock, and dropping `self` takes it down
        // under the write lock before this function returns or unwinds.
        shared.set_task(Some(unsafe { std::mem::transmute::<Task<'_>, Task<'static>>(task) }));
        self.pool.wake(self.pool.size() - 1);
        own();
        drop(self);
        assert!(!shared.has_panicked.load(SeqCst), "a helper thread panicked");
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.pool.shared.set_task(None);
        self.pool.shared.is_reserved.0.store(false, SeqCst);
    }
}

impl SharedState {
    /// Waits, without sleeping, for the helpers that are still at the last task.
    fn set_task(&self, task: Option<Task<'static>>) {
        let mut polls = 0;
        let mut slot = loop {
            match self.task.try_write() {
                Ok(slot) => break slot,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => pause(&mut polls),
            }
        };
        *slot = task;
    }

    fn serve(&self, number: usize) {
        let mut seen = 0;
        while !self.is_closed.0.load(SeqCst) {
            let (since, mut polls) = (Instant::now(), 0);
            while self.tasks_posted.0.load(SeqCst) == seen {
                if polls < SPINNING_POLLS || since.elapsed() < POLLING_TIME {
                    pause(&mut polls)
                } else {
                    thread::park()
                }
            }
            seen = self.tasks_posted.0.load(SeqCst);
            if number > self.invited.load(SeqCst) {
                thread::park();
                continue;
            }
            // The lock is refused only while a task is being taken down, or the next one put up.
            let Ok(slot) = self.task.try_read() else { continue };
            if slot.is_some_and(|task| catch_unwind(AssertUnwindSafe(|| task(number))).is_err()) {
                self.has_panicked.store(true, SeqCst);
            }
        }
    }
}

fn pause(polls: &mut u32) {
    if *polls < SPINNING_POLLS {
        *polls += 1;
        std::hint::spin_loop();
    } else {
        thread::yield_now();
    }
}
