//! Showing a sweep as it goes: live bars on a terminal, plain lines elsewhere.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::cli::output::say;
use crate::experiment::{Pool, Task, Watcher};
use crate::report::{figure, gap};
use crate::run::Pulse;
use crate::store::Record;

/// The time between two plain lines on a live run: signs of life against the length of a log.
const PLAIN_INTERVAL: Duration = Duration::from_secs(30);
const REDRAW: Duration = Duration::from_millis(200);

pub(super) struct Progress {
    screen: MultiProgress,
    sweep: ProgressBar,
    /// By key, each with the time of its last plain line.
    live: BTreeMap<String, (ProgressBar, Instant)>,
    /// Whether logs of several runs interleave, and need their labels.
    interleaved: bool,
    all: usize,
    done: usize,
}

impl Progress {
    pub fn new(pool: Pool) -> Self {
        let (screen, sweep) = (MultiProgress::new(), ProgressBar::hidden());
        Self { screen, sweep, live: BTreeMap::new(), interleaved: pool.jobs > 1, all: 0, done: 0 }
    }

    fn line(&self, line: &str) {
        self.screen.suspend(|| say(line));
    }

    fn show(&self, bar: ProgressBar, template: &str) -> ProgressBar {
        let style = ProgressStyle::with_template(template).expect("the templates are constants");
        let bar = self.screen.add(bar.with_style(style));
        if !self.screen.is_hidden() {
            bar.enable_steady_tick(REDRAW);
        }
        bar
    }

    fn remove(&mut self, task: &Task) {
        if let Some((bar, _)) = self.live.remove(&task.key) {
            bar.finish_and_clear();
            self.screen.remove(&bar);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.sweep.finish_and_clear();
    }
}

impl Watcher for Progress {
    fn planned(&mut self, all: usize, left: usize) {
        (self.all, self.done) = (all, all - left);
        match (all, self.done) {
            (_, 0) => {}
            (1, _) => self.line("the store has this run already; --rerun solves it again"),
            (_, done) => self.line(&format!("the store has {done} of the {all} runs already")),
        }
        if all > 1 && left > 0 {
            let bar = ProgressBar::hidden().with_position(self.done as u64);
            bar.set_length(all as u64);
            self.sweep = self.show(bar, "{bar:30} {pos}/{len} runs, {elapsed_precise}");
        }
    }

    fn started(&mut self, task: &Task) {
        let bar = self
            .show(ProgressBar::hidden().with_prefix(task.label.clone()), "{spinner} {prefix}: {wide_msg}");
        self.live.insert(task.key.clone(), (bar, Instant::now()));
    }

    fn pulse(&mut self, task: &Task, pulse: &Pulse) {
        let Some((bar, said)) = self.live.get_mut(&task.key) else { return };
        let Pulse { seconds, lower_bound, objective, nodes, open_nodes, phase } = *pulse;
        let phase = format!("{phase:?}").to_lowercase();
        let text = format!(
            "{}, nodes {nodes} ({open_nodes} open), {seconds:.1} s, {phase}",
            bounds(lower_bound, objective)
        );
        if !self.screen.is_hidden() {
            bar.set_message(text);
        } else if said.elapsed() >= PLAIN_INTERVAL {
            *said = Instant::now();
            say(format_args!("{}: {text}", task.label));
        }
    }

    fn log(&mut self, task: &Task, line: &str) {
        if self.interleaved { self.line(&format!("{}: {line}", task.label)) } else { self.line(line) }
    }

    fn waiting(&mut self, notice: &str) {
        self.line(notice);
    }

    fn put_back(&mut self, task: &Task, crash: Option<&str>) {
        self.remove(task);
        if let Some(cause) = crash {
            self.line(&format!("{}: {cause}; trying again from its last checkpoint", task.label));
        }
    }

    fn ended(&mut self, task: &Task, record: &Record) {
        self.remove(task);
        self.done += 1;
        self.sweep.inc(1);
        let figures = record.summary.as_ref().map_or(String::new(), |summary| {
            format!(", {}, {:.2} s", bounds(summary.lower_bound, record.objective), summary.seconds)
        });
        if self.all > 1 {
            self.line(&format!("[{}/{}] {}: {}{figures}", self.done, self.all, task.label, record.state));
        }
    }
}

fn bounds(lower_bound: Option<f64>, objective: Option<f64>) -> String {
    let gap =
        lower_bound.zip(objective).map_or("-".into(), |(bound, best)| format!("{:.2}%", gap(bound, best)));
    format!("bound {}, best {}, gap {gap}", figure(lower_bound), figure(objective))
}
