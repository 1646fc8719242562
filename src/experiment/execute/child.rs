//! A worker, as its parent sees it.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::sync::mpsc::Sender;

use super::launcher::{command, own_program};
use super::worker::{EVENT_MARK, Event, Order};
use crate::run::machine;
use crate::run::signals::STOPPING;
use crate::store::to_json;

/// The lines of a worker's log that are kept to explain a crash: a panic takes up to four.
const LAST_WORDS: usize = 4;
/// Under a `ulimit`, these keep the allocators from reserving address space that the other one then lacks: ours
/// takes a gigabyte at a time, and the system's 64 MB for each thread.
const SMALL_RESERVES: [(&str, &str); 2] = [("MIMALLOC_ARENA_RESERVE", "32MiB"), ("MALLOC_ARENA_MAX", "1")];

/// What comes from a worker.
pub(super) enum Message {
    Event(Event),
    Log(String),
    /// It has ended; these were the last lines of its log.
    Closed(Vec<String>),
}

/// How a worker ended.
pub(super) enum Exit {
    Orderly,
    /// By a stopping signal, before it was ready to catch one.
    Stopped,
    Crashed(String),
}

/// A running worker. Dropping it closes its standard input, which ends it.
pub(super) struct Worker {
    child: Child,
}

impl Worker {
    /// Starts a worker whose messages come to `inbox` under `number`.
    pub fn spawn(
        order: &Order,
        verbosity: u8,
        number: usize,
        inbox: Sender<(usize, Message)>,
    ) -> io::Result<Self> {
        let (output, input) = io::pipe()?;
        let mut child = command(&own_program()?)
            .arg("worker")
            .args((0..verbosity).map(|_| "-v"))
            .envs(machine::address_space().map(|_| SMALL_RESERVES).into_iter().flatten())
            .stdin(Stdio::piped())
            .stdout(input.try_clone()?)
            .stderr(input)
            .spawn()?;
        if let Some(stdin) = &mut child.stdin {
            // This fails only if the worker has died already, which its exit will tell.
            let _ = stdin.write_all(format!("{}\n", to_json(order)).as_bytes());
        }
        std::thread::Builder::new()
            .spawn(move || relay(output, |message| drop(inbox.send((number, message)))))?;
        Ok(Self { child })
    }

    pub fn signal(&self, signal: libc::c_int) {
        // SAFETY: the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(self.child.id() as libc::pid_t, signal) };
    }

    pub fn wait(mut self, last_words: &[String]) -> io::Result<Exit> {
        // `wait` would close it first, and the worker would take its parent for dead.
        let _stdin = self.child.stdin.take();
        let status = self.child.wait()?;
        let cause = match status.signal() {
            None if status.success() => return Ok(Exit::Orderly),
            Some(signal) if STOPPING.contains(&signal) => return Ok(Exit::Stopped),
            Some(libc::SIGKILL) => {
                return Ok(Exit::Crashed(
                    "killed (SIGKILL), perhaps for want of memory, which a lower limits.memory would prevent"
                        .into(),
                ));
            }
            _ => format!("crashed ({status})"),
        };
        Ok(Exit::Crashed(if last_words.is_empty() {
            cause
        } else {
            format!("{cause}: {}", last_words.join(" "))
        }))
    }
}

fn relay(output: io::PipeReader, send: impl Fn(Message)) {
    let mut last_words = VecDeque::new();
    for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        match line.strip_prefix(EVENT_MARK).and_then(|event| serde_json::from_str(event).ok()) {
            Some(event) => send(Message::Event(event)),
            None => {
                last_words.push_back(line.trim().to_owned());
                last_words.drain(..last_words.len().saturating_sub(LAST_WORDS));
                send(Message::Log(line.into()));
            }
        }
    }
    last_words.retain(|line| !line.is_empty() && !line.contains("RUST_BACKTRACE"));
    send(Message::Closed(last_words.into()));
}
