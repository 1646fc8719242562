//! The threads of a solve. Work is split so that its result does not depend on their number.

mod crew;

use std::sync::{Mutex, MutexGuard, PoisonError};

use crew::Crew;

pub(crate) struct Workers<'a> {
    crew: Crew,
    stop: &'a (dyn Fn() -> bool + Sync),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Workers<'a> {
    pub fn new(threads: usize, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { crew: Crew::new(threads), stop }
    }

    /// Whether the solve must stop now.
    pub fn must_stop(&self) -> bool {
        (self.stop)()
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
        let errors = Mutex::new(Vec::new());
        let goes_on = |scratch: &mut S, (position, item)| match work(scratch, position, item) {
            Ok(()) => true,
            Err(error) => {
                lock(&errors).push((position, error));
                !self.must_stop()
            }
        };
        let mut items = items.iter_mut().enumerate();
        if let Some(crew) = share.then(|| self.crew.engage()).flatten() {
            // Threads work from both ends, so each tends to get the items that are still in its cache.
            let items = Mutex::new(items);
            let next = |thread: usize| match thread % 2 {
                0 => lock(&items).next(),
                _ => lock(&items).next_back(),
            };
            let drain = |thread, scratch: &mut S| {
                while next(thread).is_some_and(|item| goes_on(scratch, item)) {}
            };
            crew.run(&|thread| drain(thread, &mut S::default()), || drain(0, scratch));
        } else {
            while items.next().is_some_and(|item| goes_on(scratch, item)) {}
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
