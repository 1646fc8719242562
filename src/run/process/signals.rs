//! The signals that ask a process to save its work and stop.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use libc::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, c_int};

use crate::store::waiting;

pub(crate) const STOPPING: [c_int; 4] = [SIGINT, SIGTERM, SIGHUP, SIGUSR1];

/// Notes a stopping signal instead of dying of it. Every wait of the process ends on it.
pub(crate) struct Signals {
    pub raised: Arc<AtomicBool>,
}

impl Signals {
    pub fn catch() -> io::Result<Self> {
        let signals = Self { raised: Arc::default() };
        // Whoever started a sweep with `nohup` wants it to outlive the terminal.
        for signal in STOPPING.into_iter().filter(|&signal| signal != SIGHUP || !is_ignored(signal)) {
            signal_hook::flag::register_usize(signal, Arc::clone(&*waiting::SIGNAL), signal as usize)?;
            signal_hook::flag::register(signal, Arc::clone(&signals.raised))?;
        }
        Ok(signals)
    }

    /// The signal that has come, if any.
    pub fn received(&self) -> Option<c_int> {
        waiting::stop_signal()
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
