//! Long work on a thread of its own, while the caller's thread lets go of the GIL and waits.
//!
//! Python runs its signal handlers only on its main thread, and only when asked. So the waiting thread asks, and it
//! also makes every call of the user's functions, whichever of the solver's threads wants one.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use serde_json::json;

use super::guarded;

use crate::run::{Failure, Pulse};

/// The longest wait before a signal is noticed: a prompt stop against taking the GIL from other threads.
const POLL: Duration = Duration::from_millis(50);
/// A solver that is silent for this long, as in one long labeling, has its last progress repeated with the time moved on.
const SILENCE: Duration = Duration::from_millis(500);
/// What a program's first thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

enum Message {
    Pulse(Pulse),
    /// JSON, and where its answer goes.
    Question(String, Sender<String>),
    Done,
}

/// How the work reaches the caller's thread.
pub(super) struct Line(SyncSender<Message>);

impl Line {
    /// It is dropped if the caller is still busy with an earlier one.
    pub fn report(&self, pulse: Pulse) {
        _ = self.0.try_send(Message::Pulse(pulse));
    }

    /// Puts a question to the caller's functions, and waits for the answer.
    pub fn asker(&self) -> impl Fn(String) -> Result<String, String> + use<> {
        let line = self.0.clone();
        move |question| {
            let (reply, answer) = channel();
            // Without a listener `reply` is dropped, which the next line sees.
            _ = line.send(Message::Question(question, reply));
            answer.recv().map_err(|_| "it raised an exception".into())
        }
    }
}

/// Gives what `work` gives, and the first exception of a signal handler or of `answer`. That sets `interrupt`.
pub(super) fn in_background<T: Send>(
    py: Python<'_>,
    answer: Option<&Py<PyAny>>,
    interrupt: &AtomicBool,
    work: impl FnOnce(&Line) -> Result<T, Failure> + Send,
) -> (Result<T, Failure>, Option<PyErr>) {
    let (sender, messages) = sync_channel(1);
    let work = move || {
        let line = Line(sender);
        let result = guarded(|| work(&line));
        _ = line.0.send(Message::Done);
        result
    };
    py.detach(|| {
        thread::scope(|scope| {
            match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
                Err(cause) => (Err(cause.into()), None),
                Ok(worker) => {
                    let error = listen(messages, answer, interrupt).err();
                    (worker.join().expect("the work is guarded"), error)
                }
            }
        })
    })
}

/// Serves messages until the work is done, or an exception has told it to stop.
fn listen(messages: Receiver<Message>, answer: Option<&Py<PyAny>>, interrupt: &AtomicBool) -> PyResult<()> {
    let stop = || interrupt.store(true, Ordering::SeqCst);
    let mut last: Option<(Pulse, Instant)> = None;
    loop {
        let message = match messages.recv_timeout(POLL) {
            Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Ok(message) => Some(message),
            Err(RecvTimeoutError::Timeout) => {
                last.filter(|(_, at)| at.elapsed() >= SILENCE).map(|(pulse, at)| {
                    Message::Pulse(Pulse { seconds: pulse.seconds + at.elapsed().as_secs_f64(), ..pulse })
                })
            }
        };
        if let Some(Message::Pulse(pulse)) = message {
            last = Some((pulse, Instant::now()));
        }
        let serve = |py: Python<'_>| -> PyResult<()> {
            py.check_signals()?;
            let Some(answer) = answer else { return Ok(()) };
            let ask = |question: &str| answer.bind(py).call1((question,))?.extract::<String>();
            match &message {
                Some(Message::Question(question, reply)) => _ = reply.send(ask(question)?),
                Some(Message::Pulse(pulse)) if ask(&json!({ "progress": pulse }).to_string())? == "true" => {
                    stop()
                }
                _ => {}
            }
            Ok(())
        };
        // The interrupt must be set before a question goes unanswered, or the solver would take that for a failure.
        Python::attach(serve).inspect_err(|_| stop())?;
    }
}
