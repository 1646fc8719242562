//! One of the tasks that share a run: it works on parts until none is left that it could take further.

use std::collections::BTreeSet;

use crate::experiment::{Pool, Scope, Task, Watcher, execute};
use crate::run::parts::Assignment;
use crate::run::parts::mailbox::{Mailbox, PAUSES_PER_AUDIT, Request, pause};
use crate::run::{Failure, InputError, Signals};
use crate::store::waiting::Wait;
use crate::store::{Claim, Part, PartList, PartName, PartsFolder, State, Store};

/// Works on the parts in `folder`, which are those of the run of `task`, and gives their list as it leaves them.
pub(crate) fn work_on_parts(
    folder: &PartsFolder,
    task: &Task,
    pool: Pool,
    signals: &Signals,
    watcher: &mut dyn Watcher,
) -> Result<PartList, Failure> {
    let (list, mailbox) = (read_list(folder, None)?, Mailbox::of(folder));
    // The run's clock stands still while it has no task.
    if !folder.has_tasks() || mailbox.seconds().is_none() {
        mailbox.set_clock(list.seconds());
    }
    let _presence = folder.join()?;
    let mut sharing = SharingTask { folder, mailbox, task, pool, signals, list, given_up: BTreeSet::new() };
    let worked = sharing.work(watcher);
    // The run may have ended, or a part may be free now.
    sharing.mailbox.wake_all();
    worked.map(|()| sharing.list)
}

struct SharingTask<'a> {
    folder: &'a PartsFolder,
    mailbox: Mailbox,
    task: &'a Task,
    pool: Pool,
    signals: &'a Signals,
    list: PartList,
    /// The parts that have failed in this task, after all their retries.
    given_up: BTreeSet<PartName>,
}

impl<'a> SharingTask<'a> {
    fn work(&mut self, watcher: &mut dyn Watcher) -> Result<(), Failure> {
        let (mut request, mut wait) = (None, None);
        loop {
            self.read_again()?;
            if self.signals.received().is_some() {
                return Ok(());
            } else if let Some((name, _claim)) = self.claim_a_part()? {
                (request, wait) = (None, None);
                self.work_on(&name, watcher)?;
            } else if self.may_get_work() {
                // What was dealt or closed just before the request woke nobody, so one more look follows it.
                match request.take() {
                    None => request = Some(self.mailbox.ask_for_work()),
                    Some(request) => self.wait_for(&request, wait.get_or_insert_with(Wait::begin)),
                }
            } else {
                // A closed part may have been lost since it was read.
                self.folder.check_closed(&self.list)?;
                self.list = read_list(self.folder, None)?;
                if !self.may_get_work() && !self.list.open().any(|part| self.can_advance(part)) {
                    return Ok(());
                }
            }
        }
    }

    fn read_again(&mut self) -> Result<(), Failure> {
        self.list = read_list(self.folder, Some(&self.list))?;
        Ok(())
    }

    fn seconds(&self) -> f64 {
        self.mailbox.seconds().unwrap_or_else(|| self.list.seconds())
    }

    /// Whether no other task has `part`, and this one could take it further.
    fn can_advance(&self, part: &Part) -> bool {
        self.task.config.has_work(&part.record, self.pool.jobs)
            && !self.given_up.contains(&part.label.name)
            && !self.folder.is_taken(&part.label.name)
    }

    /// Whether another task has a part, and there is time left to share it.
    fn may_get_work(&self) -> bool {
        self.task.config.limits.seconds.is_none_or(|limit| self.seconds() < limit.0)
            && self.list.open().any(|part| self.folder.is_taken(&part.label.name))
    }

    /// Takes the free part of least bound, since that holds the run's bound back.
    fn claim_a_part(&self) -> Result<Option<(PartName, Claim<'a>)>, Failure> {
        let bound = |part: &Part| part.record.summary.as_ref().and_then(|own| own.lower_bound).unwrap_or(0.0);
        let mut parts: Vec<&Part> = self.list.open().filter(|part| self.can_advance(part)).collect();
        parts.sort_by(|a, b| bound(a).total_cmp(&bound(b)));
        for Part { label, .. } in parts {
            if let Some(claim) = self.folder.claim(&label.name)? {
                return Ok(Some((label.name.clone(), claim)));
            }
        }
        Ok(None)
    }

    fn work_on(&mut self, name: &PartName, watcher: &mut dyn Watcher) -> Result<(), Failure> {
        // Its last holder may have saved between the reading and the claim.
        self.read_again()?;
        let part = self.list.open().find(|part| part.label.name == *name);
        let Some(part) = part.filter(|part| self.can_advance(part)) else { return Ok(()) };
        if self.folder.make_ready(part)? {
            let ended = self.run_worker(name, watcher);
            if ended.as_ref().is_ok_and(|state| state.is_finished()) {
                return Ok(());
            }
            // If the store is lost, the next round begins the part again.
            if self.folder.has_sound_store(name)? && ended? == State::Failed {
                self.given_up.insert(name.clone());
            }
        }
        // What has stopped the part may be the loss of a closed one.
        self.list = read_list(self.folder, None)?;
        Ok(())
    }

    /// Gives the state in which the worker leaves the part.
    fn run_worker(&self, name: &PartName, watcher: &mut dyn Watcher) -> Result<State, Failure> {
        let store = Store::open_part(&self.folder.store_file(name.number))?;
        let assignment = Assignment { folder: self.folder.path().into(), lineage: self.list.lineage(name) };
        let tasks = [Task {
            key: name.key.clone(),
            label: format!("{}, part {} alone", self.task.label, name.number),
            scope: Scope::Part(assignment),
            ..self.task.clone()
        }];
        match execute(&store, &tasks, self.pool, self.signals, watcher)?.pop() {
            Some(unsaved) => Err(Failure::Failed(format!(
                "part {} lost the work since its last checkpoint: {}",
                name.number, unsaved.cause
            ))),
            None => Ok(store.record(&name.key)?.state),
        }
    }

    /// Sleeps until the request is met or withdrawn, or it is time to look for the parts of killed tasks.
    fn wait_for(&self, request: &Request, wait: &mut Wait) {
        let pause = pause(self.seconds());
        for _ in 0..PAUSES_PER_AUDIT {
            if wait.sleep(pause, || self.busy_tasks()).is_err() || !request.stands() {
                return;
            }
        }
    }

    /// Those from which work may come.
    fn busy_tasks(&self) -> String {
        let names = self.list.open().map(|part| &part.label.name);
        let taken: Vec<&PartName> = names.filter(|name| self.folder.is_taken(name)).collect();
        let Some(first) = taken.first() else { return "work".into() };
        let others = match taken.len() - 1 {
            0 => String::new(),
            count => format!(", or for the tasks of {count} other parts"),
        };
        format!("{} to share or close part {}{others}", self.folder.holder(first), first.number)
    }
}

fn read_list(folder: &PartsFolder, earlier: Option<&PartList>) -> Result<PartList, Failure> {
    let lost =
        || InputError(format!("the first part of the run is missing from {}", folder.path().display()));
    Ok(folder.part_list_after(earlier)?.ok_or_else(lost)?)
}
