//! The threads of a solve. Work is split so that its result does not depend on their number.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) struct Workers<'a> {
    pool: Option<ThreadPool>,
    stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Workers<'a> {
    /// If the system refuses the threads, the caller's own does all the work.
    pub fn new(threads: usize, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok());
        Self { pool: pool.flatten(), stop }
    }

    /// Whether the solve must stop now.
    pub fn must_stop(&self) -> bool {
        (self.stop)()
    }

    /// Runs `work` among the threads, where sharing out its parts takes microseconds and no waking.
    pub fn within<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Calls `work` with each item and its position, on all threads if `share`. What it leaves in
    /// its scratch value must not matter to a later call.
    pub fn for_each<T: Send, S: Default, E: Send>(
        &self,
        share: bool,
        items: &mut [T],
        scratch: &mut S,
        work: impl Fn(&mut S, usize, &mut T) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        // A trait object keeps rayon's code out of each specialisation of the labeling.
        let work: &(dyn Fn(&mut S, usize, &mut T) -> Result<(), E> + Sync) = &work;
        match self.pool.as_ref().filter(|_| share) {
            Some(pool) => pool.install(|| {
                let items = items.par_iter_mut().enumerate();
                items.try_for_each_init(S::default, |scratch, (position, item)| work(scratch, position, item))
            }),
            None => {
                items.iter_mut().enumerate().try_for_each(|(position, item)| work(scratch, position, item))
            }
        }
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
