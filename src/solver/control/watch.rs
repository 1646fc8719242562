//! The clock, the memory and the interrupt: what stops a solve, and never what steers it.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::memory::{keep_freed, release_freed, resident_bytes};
use super::observer::Limits;
use crate::lp::LpError;
use crate::model::Instance;
use crate::solver::results::{SolveError, Status};

/// How often the resident memory is read: a read costs microseconds, and labels grow by a few
/// megabytes in this time.
const MEMORY_PERIOD_MILLIS: u64 = 10;
/// The share of the memory limit at which work stops, leaving room to take a snapshot.
const MEMORY_SHARE: f64 = 0.85;
/// The share at which a node gives its work up if an earlier one is in work too, and that beyond which no
/// second node begins.
const JUNIOR_MEMORY_SHARE: f64 = 0.7;
const SPARE_MEMORY_SHARE: f64 = 0.55;
/// What the pricing graph, its prices and links, and its copy in a snapshot take for each arc.
const BYTES_PER_ARC: u64 = 200;

/// Why the search must stop before its end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Halt {
    /// A status that leaves the search open.
    Limit(Status),
    /// The same at a counted limit. It takes effect in its node's turn, as a verdict does.
    Counted(Status),
    Failed(SolveError),
}

impl From<LpError> for Halt {
    fn from(error: LpError) -> Self {
        Self::Failed(SolveError::Numerical(error.to_string()))
    }
}

/// Where a node stands among those that run at the same time.
#[derive(Clone, Copy)]
pub(crate) enum Seniority {
    Alone,
    Eldest,
    Junior,
}

/// Each node in work has its own.
pub(crate) struct Watch {
    limits: Limits,
    started: Instant,
    /// Spent before this resumption.
    earlier: Duration,
    /// When the memory was last within its limit, in milliseconds since `started`.
    memory_read: AtomicU64,
    is_cancelled: AtomicBool,
    seniority: AtomicU8,
}

impl Watch {
    pub fn new(limits: &Limits, earlier_seconds: f64) -> Self {
        keep_freed();
        let earlier = Duration::try_from_secs_f64(earlier_seconds).unwrap_or_default();
        Self::since(Instant::now(), limits, earlier)
    }

    /// A watch on the same limits that can be cancelled by itself.
    pub fn for_node(&self) -> Self {
        Self::since(self.started, &self.limits, self.earlier)
    }

    fn since(started: Instant, limits: &Limits, earlier: Duration) -> Self {
        Self {
            limits: limits.clone(),
            started,
            earlier,
            memory_read: AtomicU64::new(0),
            is_cancelled: AtomicBool::new(false),
            seniority: AtomicU8::new(Seniority::Alone as u8),
        }
    }

    /// From now on it acts as if the solve had been interrupted.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Only a node that is alone is ever told that memory is short, since what it then does alters the
    /// search. Any other cancels itself, and is to be evaluated anew.
    pub fn set_seniority(&self, seniority: Seniority) {
        self.seniority.store(seniority as u8, Ordering::Relaxed);
    }

    /// Whether there is room to begin a node beside those in work.
    pub fn has_spare_memory(&self) -> bool {
        !self.uses_more_than(SPARE_MEMORY_SHARE)
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn seconds(&self) -> f64 {
        (self.earlier + self.started.elapsed()).as_secs_f64()
    }

    pub fn check(&self) -> Result<(), Halt> {
        let elapsed = self.started.elapsed();
        self.check_time(elapsed)?;
        self.check_memory(elapsed.as_millis() as u64)
    }

    /// Whether the work must stop for a cause that will not pass, as a lack of memory may.
    pub fn is_over(&self) -> bool {
        self.check_time(self.started.elapsed()).is_err()
    }

    fn check_time(&self, elapsed: Duration) -> Result<(), Halt> {
        if self.limits.interrupt.load(Ordering::Relaxed) || self.is_cancelled() {
            Err(Halt::Limit(Status::Interrupted))
        } else if self.limits.time.is_some_and(|limit| self.earlier + elapsed >= limit) {
            Err(Halt::Limit(Status::TimeLimit))
        } else {
            Ok(())
        }
    }

    pub fn must_stop(&self) -> bool {
        self.check().is_err()
    }

    /// Why `must_stop` said so. Only a lack of memory can have passed since.
    pub fn cause(&self) -> Halt {
        self.check().err().unwrap_or(Halt::Limit(Status::MemoryLimit))
    }

    /// Says what `instance` needs, if the memory limit leaves no room for its tables over the arcs. Those
    /// are made at a stroke, so watching the memory could not keep the limit.
    pub fn lack_of_memory(&self, instance: &Instance) -> Option<String> {
        let limit = self.limits.memory? as f64;
        release_freed();
        let tables =
            BYTES_PER_ARC * instance.vehicle_graphs().len() as u64 * (instance.vertex_count() as u64).pow(2);
        let held = resident_bytes()?;
        let needed = (held + tables) as f64 / MEMORY_SHARE;
        (needed > limit).then(|| {
            // Rounded well up, so that a limit of this size passes although the process varies a little.
            let megabytes = (needed / 1e7).ceil() * 10.0 + 10.0;
            let customers = instance.customer_count();
            let types = match instance.rich().map_or(1, |rich| rich.vehicle_types.len()) {
                1 => String::new(),
                count => format!(" and {count} vehicle types, each with its own tables over the arcs,"),
            };
            let besides = match held > tables {
                true => format!("; the process holds {:.0} MB before the solve begins", held as f64 / 1e6),
                false => String::new(),
            };
            format!(
                "{customers} customers{types} need limits.memory to be at least {megabytes} MB, and it is {:.0} MB{besides}",
                limit / 1e6
            )
        })
    }

    fn check_memory(&self, now: u64) -> Result<(), Halt> {
        if now < self.memory_read.load(Ordering::Relaxed) + MEMORY_PERIOD_MILLIS {
            return Ok(());
        }
        let seniority = self.seniority.load(Ordering::Relaxed);
        let share = if seniority == Seniority::Junior as u8 { JUNIOR_MEMORY_SHARE } else { MEMORY_SHARE };
        let is_short = self.uses_more_than(share) && {
            release_freed();
            self.uses_more_than(share)
        };
        if !is_short {
            self.memory_read.store(now, Ordering::Relaxed);
            Ok(())
        } else if seniority == Seniority::Alone as u8 {
            Err(Halt::Limit(Status::MemoryLimit))
        } else {
            self.cancel();
            Err(Halt::Limit(Status::Interrupted))
        }
    }

    fn uses_more_than(&self, share: f64) -> bool {
        let exceeds = |limit| resident_bytes().is_some_and(|bytes| bytes as f64 > share * limit as f64);
        self.limits.memory.is_some_and(exceeds)
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_a_node_that_is_alone_is_told_that_memory_is_short() {
        let limits = Limits { memory: Some(1), ..Limits::default() };
        for (seniority, status) in [
            (Seniority::Alone, Status::MemoryLimit),
            (Seniority::Eldest, Status::Interrupted),
            (Seniority::Junior, Status::Interrupted),
        ] {
            let watch = Watch::new(&limits, 0.0);
            watch.set_seniority(seniority);
            assert_eq!(watch.check_memory(MEMORY_PERIOD_MILLIS), Err(Halt::Limit(status)));
            assert_eq!(watch.is_cancelled(), status == Status::Interrupted);
            assert!(!watch.has_spare_memory());
        }
    }
}
