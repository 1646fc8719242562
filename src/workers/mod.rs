//! The threads that share the work inside one node. Work is split so that its result does not depend on their number.

mod thread_pool;

use std::convert::Infallible;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use thread_pool::ThreadPool;

/// The polls for which the owner leaves the second item of a pair to its helper: more keep that item
/// in the helper's cache, and wait longer for a helper that is asleep.
const POLLS_FOR_HELPER: usize = 200;
/// A handover is timed this often and the best time counts, since the first may have to wake a thread.
const HANDOVER_TRIALS: usize = 3;
/// A portion is what is left, divided by this many for each thread: more balance better and lock more.
const PORTIONS_PER_THREAD: usize = 2;

pub(crate) struct Workers<'a> {
    thread_pool: ThreadPool,
    stop: &'a (dyn Fn() -> bool + Sync),
}

/// What is done with a scratch value, a position and its item.
type Work<'a, S, T, E> = &'a (dyn Fn(&mut S, usize, &mut T) -> Result<(), E> + Sync);

/// Consecutive items of a list.
struct Portion<'a, T> {
    /// The position of the first of them in the list.
    first: usize,
    items: &'a mut [T],
}

impl<T> Portion<'_, T> {
    /// Splits off the first `count` items, unless that is none.
    fn take_front(&mut self, count: usize) -> Option<Self> {
        let front = Self { first: self.first, items: self.items.split_off_mut(..count)? };
        self.first += count;
        (count > 0).then_some(front)
    }

    /// Splits off the last `count` items, unless that is none.
    fn take_back(&mut self, count: usize) -> Option<Self> {
        let kept = self.items.len() - count;
        let back = Self { first: self.first + kept, items: self.items.split_off_mut(kept..)? };
        (count > 0).then_some(back)
    }
}

/// A panic under the lock ends the solve anyway, so poison means nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Workers<'a> {
    /// `ration` is the number of threads besides the caller's that may be kept busy. It may change at any time.
    pub fn rationed(ration: Arc<AtomicUsize>, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { thread_pool: ThreadPool::new(ration), stop }
    }

    pub fn new(threads: usize, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self::rationed(Arc::new(AtomicUsize::new(threads - 1)), stop)
    }

    /// Whether the solve must stop now.
    pub fn must_stop(&self) -> bool {
        (self.stop)()
    }

    #[cfg(test)]
    pub fn single() -> Self {
        Self::new(1, &|| false)
    }

    /// Whether a second thread would take on work now.
    pub fn has_idle_thread(&self) -> bool {
        self.thread_pool.is_free()
    }

    /// The nanoseconds that it now takes to hand work to a second thread and get it back; infinite if
    /// none is idle. That varies severalfold with the cores that the system has put the threads on.
    pub fn handover(&self) -> f64 {
        let trial = |_| {
            let began = Instant::now();
            self.both(true, [(), ()], |()| {});
            began.elapsed().as_nanos() as f64
        };
        let trials = if self.has_idle_thread() { HANDOVER_TRIALS } else { 0 };
        (0..trials).map(trial).fold(f64::INFINITY, f64::min)
    }

    /// Calls `own`, which may share its work as ever, and `side`: at the same time if a thread is idle, and
    /// otherwise afterwards.
    pub fn beside<A, B: Send>(&self, own: impl FnOnce() -> A, side: impl FnOnce() -> B + Send) -> (A, B) {
        let Some(loan) = self.thread_pool.lend() else { return (own(), side()) };
        let (side, result) = (Mutex::new(Some((side, loan))), Mutex::new(None));
        let finish = || {
            let taken = lock(&side).take();
            if let Some((side, _loan)) = taken {
                *lock(&result) = Some(side());
            }
        };
        let own = std::thread::scope(|scope| {
            // If the system refuses the thread, the work is left for below.
            let _ = std::thread::Builder::new().spawn_scoped(scope, finish);
            own()
        });
        finish();
        let side = lock(&result).take().expect("one thread or the other has done it");
        (own, side)
    }

    /// Calls `work` with both items: if `share`, with the second on a helper. That is always the same
    /// one, so each item's data stays in one core's cache from call to call.
    pub fn both<T: Send>(&self, share: bool, [first, second]: [T; 2], work: impl Fn(T) + Sync) {
        let Some(reservation) = share.then(|| self.thread_pool.reserve()).flatten() else {
            return [first, second].into_iter().for_each(work);
        };
        let (second, is_begun) = (Mutex::new(Some(second)), AtomicBool::new(false));
        let finish = || {
            is_begun.store(true, Relaxed);
            let item = lock(&second).take();
            item.into_iter().for_each(&work);
        };
        let help = |thread| {
            if thread == 1 {
                finish();
            }
        };
        reservation.run(&help, || {
            work(first);
            for _ in (0..POLLS_FOR_HELPER).take_while(|_| !is_begun.load(Relaxed)) {
                std::hint::spin_loop();
            }
            if !is_begun.load(Relaxed) {
                finish();
            }
        });
    }

    /// Calls `work` with each item and its position: on all threads if `share`, unless an outer call
    /// has them. What it leaves in its scratch value must not matter to a later call.
    ///
    /// The error is that of the first item that fails. The others are still worked on unless the solve
    /// must stop, so that what they count does not depend on the threads either.
    pub fn for_each<T: Send, S: Default, E: Send>(
        &self,
        share: bool,
        items: &mut [T],
        scratch: &mut S,
        work: impl Fn(&mut S, usize, &mut T) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        self.share_out(share, items, scratch, &work)
    }

    /// It takes `work` by reference, so that each piece of work is compiled once, and not into every loop here.
    #[inline(never)]
    fn share_out<T: Send, S: Default, E: Send>(
        &self,
        share: bool,
        items: &mut [T],
        scratch: &mut S,
        work: Work<S, T, E>,
    ) -> Result<(), E> {
        let errors = Mutex::new(Vec::new());
        let goes_on = |scratch: &mut S, position: usize, item: &mut T| match work(scratch, position, item) {
            Ok(()) => true,
            Err(error) => {
                lock(&errors).push((position, error));
                !self.must_stop()
            }
        };
        let work_off: &(dyn Fn(&mut S, Portion<T>) -> bool + Sync) = &|scratch, portion| {
            (portion.first..).zip(portion.items).all(|(position, item)| goes_on(scratch, position, item))
        };
        if let Some(reservation) = share.then(|| self.thread_pool.reserve()).flatten() {
            // Threads work from both ends, so each tends to get the items that are still in its cache.
            // They take ever smaller portions, which needs few locks and lets them end together.
            let left = Mutex::new(Portion { first: 0, items });
            let portions = PORTIONS_PER_THREAD * self.thread_pool.size();
            let next = |thread: usize| {
                let mut left = lock(&left);
                let count = left.items.len().div_ceil(portions);
                if thread.is_multiple_of(2) { left.take_front(count) } else { left.take_back(count) }
            };
            let drain = |thread, scratch: &mut S| {
                while next(thread).is_some_and(|portion| work_off(scratch, portion)) {}
            };
            reservation.run(&|thread| drain(thread, &mut S::default()), || drain(0, scratch));
        } else {
            work_off(scratch, Portion { first: 0, items });
        }
        let errors = errors.into_inner().unwrap_or_else(PoisonError::into_inner);
        errors.into_iter().min_by_key(|(position, _)| *position).map_or(Ok(()), |(_, error)| Err(error))
    }

    /// The results of `work` for `0..count`, in order, computed on all threads if `share`.
    pub fn map<T: Send, E: Send>(
        &self,
        share: bool,
        count: usize,
        work: impl Fn(usize) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
        self.for_each(share, &mut results, &mut (), |(), position, result| {
            work(position).map(|value| *result = Some(value))
        })?;
        Ok(results.into_iter().flatten().collect())
    }

    /// The results of `work` for `items`, in order. A thread takes `batch` of them at a time.
    pub fn map_batched<I: Sync, T: Send + Default>(
        &self,
        batch: usize,
        items: &[I],
        work: impl Fn(&I) -> T + Sync,
    ) -> Vec<T> {
        if items.len() <= batch || !self.has_idle_thread() {
            return items.iter().map(work).collect();
        }
        let mut results: Vec<T> = items.iter().map(|_| T::default()).collect();
        let mut batches: Vec<_> = items.chunks(batch).zip(results.chunks_mut(batch)).collect();
        let Ok(()) = self.for_each(true, &mut batches, &mut (), |(), _, (items, results)| {
            items.iter().zip(results.iter_mut()).for_each(|(item, result)| *result = work(item));
            Ok::<(), Infallible>(())
        });
        results
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_work_gives_its_results_in_order_on_any_number_of_threads() {
        for workers in [1, 2, 5].map(|threads| Workers::new(threads, &|| false)) {
            for count in 0..200 {
                let sum = |last| Ok::<usize, ()>(workers.map(true, last + 1, Ok::<_, ()>)?.into_iter().sum());
                let expected = (0..count).map(|last| last * (last + 1) / 2).collect();
                assert_eq!(workers.map(true, count, sum), Ok(expected));
            }
        }
    }

    #[test]
    fn pairs_and_batches_work_on_each_item_once() {
        for workers in [1, 2, 5].map(|threads| Workers::new(threads, &|| false)) {
            let mut calls = [0; 2];
            for count in 1..500 {
                workers.both(true, calls.each_mut(), |calls| *calls += 1);
                assert_eq!(calls, [count; 2]);
                let items: Vec<i32> = (0..count).collect();
                assert!(
                    workers.map_batched(7, &items, |item| -item).into_iter().eq((0..count).map(|item| -item))
                );
            }
        }
    }

    #[test]
    fn a_failure_gives_the_first_error_and_skips_no_item() {
        for workers in [1, 3].map(|threads| Workers::new(threads, &|| false)) {
            let mut calls = [0; 1000];
            let result = workers.for_each(true, &mut calls, &mut (), |(), position, calls| {
                *calls += 1;
                if position % 7 == 3 { Err(position) } else { Ok(()) }
            });
            assert_eq!((result, calls), (Err(3), [1; 1000]));
        }
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_caller() {
        for culprit in [0, 999] {
            let work = |position| {
                assert!(position != culprit);
                Ok::<_, ()>(())
            };
            assert!(std::panic::catch_unwind(|| Workers::new(2, &|| false).map(true, 1000, work)).is_err());
        }
    }
}
