//! Waiting for another process, be it for a transaction, a claim or a task.
//!
//! Every such wait is a [`Wait`]. It looks ever less often, says for whom it waits, and ends on a signal.

use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

/// How long after a signal a process may take to save its work.
pub(crate) const GRACE: Duration = Duration::from_secs(10);
/// A shorter wait is ordinary, and gets no word.
pub(super) const QUIET: Duration = Duration::from_secs(2);
/// The least time between two words on one wait: signs of life against the length of a log.
const REMINDER: Duration = Duration::from_secs(60);
/// A pause is the time waited so far divided by this, so backing off makes a wait at most a tenth longer.
const BACKOFF: u32 = 10;
/// A prompt start against the load on a shared file system.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// How long a sleeping process may take to notice a signal: a prompt end against idle wake-ups.
const NAP: Duration = Duration::from_millis(100);

/// The number of the signal that has asked this process to stop, or zero. Whoever catches signals sets it.
pub(crate) static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static SAVERS: AtomicUsize = AtomicUsize::new(0);

/// The signal that has asked this process to stop, if any.
pub(crate) fn stop_signal() -> Option<c_int> {
    Some(SIGNAL.load(Ordering::SeqCst) as c_int).filter(|&signal| signal != 0)
}

/// While one exists, work is being saved, and a wait for a transaction outlasts a signal by the [`GRACE`].
pub(crate) struct Saver(());

impl Saver {
    pub fn begin() -> Self {
        SAVERS.fetch_add(1, Ordering::SeqCst);
        Self(())
    }

    /// To be asked only after a signal: the grace counts from the first time.
    pub(super) fn any_has_grace() -> bool {
        static NOTICED: OnceLock<Instant> = OnceLock::new();
        NOTICED.get_or_init(Instant::now).elapsed() < GRACE && SAVERS.load(Ordering::SeqCst) > 0
    }
}

impl Drop for Saver {
    fn drop(&mut self) {
        SAVERS.fetch_sub(1, Ordering::SeqCst);
    }
}

/// One wait, from the first look that was in vain.
pub(crate) struct Wait {
    began: Instant,
    /// The time waited at which the user next hears of it.
    next_word: Duration,
}

impl Wait {
    pub fn begin() -> Self {
        Self { began: Instant::now(), next_word: QUIET }
    }

    pub fn waited(&self) -> Duration {
        self.began.elapsed()
    }

    /// The time until the next look, which begins at `first` and grows.
    pub fn next_pause(&self, first: Duration) -> Duration {
        pause_after(self.waited(), first)
    }

    /// What to tell the user, if it is time to. `whom` follows the words "waiting for".
    pub fn notice(&mut self, whom: impl FnOnce() -> String) -> Option<String> {
        self.notice_after(self.waited(), whom)
    }

    fn notice_after(&mut self, waited: Duration, whom: impl FnOnce() -> String) -> Option<String> {
        (waited >= self.next_word).then(|| {
            self.next_word = waited + waited.max(REMINDER);
            format!("waiting for {} ({} s so far)", whom(), waited.as_secs())
        })
    }

    /// Sleeps until the next look. Gives the signal that has ended the wait instead, if any.
    pub fn pause(&mut self, first: Duration, whom: impl FnOnce() -> String) -> Result<(), c_int> {
        self.sleep(self.next_pause(first), whom)
    }

    /// The same for a caller that has a pace of its own.
    pub fn sleep(&mut self, time: Duration, whom: impl FnOnce() -> String) -> Result<(), c_int> {
        if let Some(notice) = self.notice(whom) {
            tracing::warn!("{notice}");
        }
        let end = Instant::now() + time;
        // Even after a signal there is one nap, so that a caller who waits on does not spin.
        loop {
            std::thread::sleep(NAP.min(end.saturating_duration_since(Instant::now())));
            match stop_signal() {
                Some(signal) => return Err(signal),
                None if Instant::now() >= end => return Ok(()),
                None => {}
            }
        }
    }
}

fn pause_after(waited: Duration, first: Duration) -> Duration {
    (waited / BACKOFF).max(first).min(LONGEST_PAUSE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_hours_wait_takes_few_looks_and_fewer_words() {
        let (mut wait, mut waited) = (Wait::begin(), Duration::ZERO);
        let (mut looks, mut notices) = (0, Vec::new());
        while waited < Duration::from_secs(3600) {
            looks += 1;
            notices.extend(wait.notice_after(waited, || "a task".into()));
            waited += pause_after(waited, Duration::from_millis(2));
        }
        // There is one every five seconds, and about a hundred more in the first minute.
        assert!((720..850).contains(&looks), "{looks}");
        assert_eq!((notices.len(), notices[0].as_str()), (7, "waiting for a task (2 s so far)"));
    }
}
