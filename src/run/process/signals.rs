//! The signals that ask a process to save its work and stop.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use libc::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, c_int};

pub(crate) const STOPPING: [c_int; 4] = [SIGINT, SIGTERM, SIGHUP, SIGUSR1];
/// How long a sleeping process may take to notice a signal: a prompt end against idle wake-ups.
const NAP: Duration = Duration::from_millis(200);

/// Notes a stopping signal instead of dying of it.
pub(crate) struct Signals {
    pub raised: Arc<AtomicBool>,
    last: Arc<AtomicUsize>,
}

impl Signals {
    pub fn catch() -> io::Result<Self> {
        let signals = Self { raised: Arc::default(), last: Arc::default() };
        // Whoever started a sweep with `nohup` wants it to outlive the terminal.
        for signal in STOPPING.into_iter().filter(|&signal| signal != SIGHUP || !is_ignored(signal)) {
            signal_hook::flag::register_usize(signal, Arc::clone(&signals.last), signal as usize)?;
            signal_hook::flag::register(signal, Arc::clone(&signals.raised))?;
        }
        Ok(signals)
    }

    /// The signal that has come, if any.
    pub fn received(&self) -> Option<c_int> {
        Some(self.last.load(Ordering::SeqCst) as c_int).filter(|&signal| signal != 0)
    }

    /// Sleeps for `time`, or until a signal has come.
    pub(crate) fn sleep(&self, time: Duration) {
        let end = Instant::now() + time;
        while self.received().is_none() && Instant::now() < end {
            std::thread::sleep(NAP.min(end - Instant::now()));
        }
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
