//! What the tasks of one run tell each other: its clock, its best solutions, and requests for work.
//!
//! Each is a small file, and one listing of their folder shows all the news. None is trusted or needed: a note
//! that is lost or cannot be written only costs time.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::model::{Cost, Route, Solution};
use crate::run::provenance;
use crate::store::{PartsFolder, refresh, to_json, unique_key};

const CLOCK: &str = "clock";
const SOLUTION: &str = "solution";
const REQUEST: &str = "request";
/// A request that a worker has taken on.
const PROMISE: &str = "promise";

/// The pause between two looks at the mailbox, as a share of the run's time so far: what a hand-over wastes
/// against the load on a shared file system.
const PAUSE_SHARE: f64 = 0.002;
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// The pauses between two looks at the parts' stores, which cost far more, and only find what was killed or lost.
pub(crate) const PAUSES_PER_AUDIT: u32 = 20;

/// The pause between two looks at the mailbox, `seconds` into a run.
pub(crate) fn pause(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds * PAUSE_SHARE)
        .unwrap_or_default()
        .clamp(SHORTEST_PAUSE, LONGEST_PAUSE)
}

pub(crate) struct Mailbox(PathBuf);

/// What one look at the mailbox shows.
#[derive(Default)]
pub(crate) struct News {
    /// Those of the solutions, in ascending order.
    pub costs: Vec<Cost>,
    pub requests: Vec<PathBuf>,
}

/// A request for work, or the promise to meet one. It is withdrawn when either side drops it, and that wakes
/// the task that asked.
pub(crate) struct Request(PathBuf);

impl Mailbox {
    pub fn of(folder: &PartsFolder) -> Self {
        Self(folder.path().join("board"))
    }

    pub fn news(&self) -> News {
        let mut news = News::default();
        for path in self.notes() {
            match path.extension().and_then(|extension| extension.to_str()) {
                Some(REQUEST) => news.requests.push(path),
                Some(SOLUTION) => news.costs.extend(cost_in(&path)),
                _ => {}
            }
        }
        news.costs.sort_unstable();
        news
    }

    /// The run's wall time, unless no task has set the clock.
    pub fn seconds(&self) -> Option<f64> {
        Some(now() - self.read::<f64>(CLOCK)?)
    }

    /// Lets the clock go on from `seconds`. The note says when it would have shown zero.
    pub fn set_clock(&self, seconds: f64) {
        self.write(CLOCK, &(now() - seconds));
    }

    pub fn solution(&self, cost: Cost) -> Option<Vec<Route>> {
        self.read(&format!("{cost}.{SOLUTION}"))
    }

    /// A solution is named by its cost, so that it never replaces a better one.
    pub fn post(&self, solution: &Solution) {
        self.write(&format!("{}.{SOLUTION}", solution.cost), &solution.routes);
        for cost in self.news().costs.into_iter().filter(|&cost| cost > solution.cost) {
            let _ = fs::remove_file(self.0.join(format!("{cost}.{SOLUTION}")));
        }
    }

    pub fn ask_for_work(&self) -> Request {
        let name = format!("{}.{REQUEST}", unique_key(&provenance().host));
        self.write(&name, &provenance().host);
        Request(self.0.join(name))
    }

    /// Makes every task that waits for work look at the parts again.
    pub fn wake_all(&self) {
        let is_request =
            |path: &PathBuf| path.extension().is_some_and(|own| own == REQUEST || own == PROMISE);
        self.notes().filter(is_request).for_each(|path| drop(Request(path)));
    }

    fn notes(&self) -> impl Iterator<Item = PathBuf> {
        fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path())
    }

    fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let read = || fs::read(self.0.join(name)).ok();
        let read_afresh = || {
            refresh(&self.0);
            read()
        };
        serde_json::from_slice(&read().or_else(read_afresh)?).ok()
    }

    /// A note takes its name only when it is whole.
    fn write(&self, name: &str, content: &impl Serialize) {
        let _ = fs::create_dir(&self.0);
        let draft = self.0.join(format!("{}.draft", unique_key(&provenance().host)));
        if fs::write(&draft, to_json(content)).and_then(|()| fs::rename(&draft, self.0.join(name))).is_err() {
            let _ = fs::remove_file(draft);
        }
    }
}

impl Request {
    /// Takes on a request of the news. Of several workers that try, one succeeds.
    pub fn promise(request: &Path) -> Option<Self> {
        fs::rename(request, request.with_extension(PROMISE)).ok().map(|()| Self(request.into()))
    }

    /// Opening a file gets past the caches of a network file system, which asking for its attributes may not.
    pub fn stands(&self) -> bool {
        let is_there = |extension| File::open(self.0.with_extension(extension)).is_ok();
        is_there(REQUEST) || {
            self.0.parent().into_iter().for_each(refresh);
            is_there(PROMISE)
        }
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        for extension in [REQUEST, PROMISE] {
            let _ = fs::remove_file(self.0.with_extension(extension));
        }
    }
}

fn cost_in(path: &Path) -> Option<Cost> {
    path.file_stem()?.to_str()?.parse().ok()
}

/// The machines of a cluster agree on it to a fraction of a second.
fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}
