//! The child process that works on one run.
//!
//! It reads its order from standard input, and writes its events and its log to one pipe. The parent
//! keeps standard input open, so the end of it means that the parent has died.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::run::{Ending, Pulse, Signals, Work, attempt};
use crate::store::{Store, to_json};

/// Starts each line that is an [`Event`] and not part of the log.
pub(super) const EVENT_MARK: char = '\u{1e}';

/// What a worker is to do.
#[derive(Serialize, Deserialize)]
pub(super) struct Order {
    /// In bytes, as a path need not be Unicode.
    pub store: std::ffi::OsString,
    pub work: Work,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Event {
    Pulse(Pulse),
    /// Another process has the run.
    Taken,
    /// The run's checkpoint did not fit on the disk, but those of other runs may.
    Unsaved(String),
    /// Nothing can be saved, so the whole sweep must stop.
    StoreFailed(String),
}

fn send(event: &Event) {
    // A parent that no longer listens has died, and this process is about to follow it.
    let _ = io::stdout().write_all(format!("{EVENT_MARK}{}\n", to_json(event)).as_bytes());
}

/// The main function of a worker.
pub(crate) fn work() -> io::Result<()> {
    let signals = Signals::catch()?;
    #[cfg(target_os = "linux")]
    // SAFETY: the name is a C string. Without it `top` would show the link that started this process.
    unsafe {
        libc::prctl(libc::PR_SET_NAME, c"vrplab".as_ptr())
    };
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let order: Order = serde_json::from_str(&line)?;
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        // SAFETY: it only ends the process. `exit` would run HiGHS's destructors under a live solve.
        unsafe { libc::_exit(1) }
    });
    let open = if order.work.part.is_some() { Store::open_part } else { Store::open };
    let pulse = |pulse| send(&Event::Pulse(pulse));
    match open(Path::new(&order.store))
        .and_then(|store| attempt(&store, &order.work, &signals.raised, &pulse))
    {
        // The parent reads these in the store.
        Ok(Ending::Saved | Ending::Failed(_)) => {}
        Ok(Ending::Taken) => send(&Event::Taken),
        Ok(Ending::Unsaved(error)) => send(&Event::Unsaved(error.to_string())),
        // It had not begun, so nothing is lost.
        Err(error) if error.stopped_by().is_some() => tracing::warn!("{error}"),
        Err(error) => send(&Event::StoreFailed(error.to_string())),
    }
    Ok(())
}
