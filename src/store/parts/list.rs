//! The list of a run's parts: those that together hold each of its open nodes, once.
//!
//! A part stands at its checkpoint if all the parts that this names can be accounted for, and otherwise at its
//! seed. What it had given away is then *orphaned*, and counts for nothing. Either choice covers the part's
//! seed, so the files need not be read at one moment.

use std::collections::BTreeMap;

use rusqlite::Connection;

use super::folder::read_file;
use super::{Contents, Part, PartName, PartsFolder};
use crate::solver::{self, Summary};
use crate::store::merge::transfer::Reach;
use crate::store::{Fault, Patience, State, StoreError};

/// The parts of a run. The first comes first, and each giver before those that it has given.
pub(crate) struct PartList {
    parts: Vec<Part>,
}

/// A part, with as much of its file as its reader wants.
type Found<T> = (Part, T);

impl PartsFolder {
    /// `None` if the first part has lost both its files.
    pub fn part_list(&self) -> Result<Option<PartList>, StoreError> {
        self.part_list_after(None)
    }

    /// The same, but the parts that `earlier` found closed are not read again. They are most of a long run's. A part
    /// whose task is stuck in mid-commit stays as `earlier` has it.
    pub fn part_list_after(&self, earlier: Option<&PartList>) -> Result<Option<PartList>, StoreError> {
        self.approach()?;
        let known = earlier.iter().flat_map(|list| &list.parts);
        let known: BTreeMap<u64, &Part> = known.map(|part| (part.label.name.number, part)).collect();
        let load = |number, at_seed: bool| {
            let read = |patience| self.load(number, at_seed, patience, |_, _| Ok(()));
            match known.get(&number).filter(|_| !at_seed) {
                Some(&part) if part.is_closed() => Ok(Some((part.clone(), ()))),
                Some(&part) if self.is_taken(&part.label.name) => match read(Patience::Brief) {
                    Err(error) if error.is_held() => Ok((!part.is_at_seed).then(|| (part.clone(), ()))),
                    found => found,
                },
                _ => read(self.patience),
            }
        };
        Ok(walk(&load)?.map(|(list, _)| list))
    }

    /// The list of parts, with the contents of each part from the very checkpoint that it counts.
    pub fn part_list_in_full(&self) -> Result<Option<(PartList, Vec<Contents>)>, StoreError> {
        self.approach()?;
        walk(&|number, at_seed| self.load(number, at_seed, self.patience, Contents::read))
    }

    /// The id of the run, for the price of one file.
    pub fn run(&self) -> Result<Option<String>, StoreError> {
        self.approach()?;
        let load = |at_seed| self.load(0, at_seed, self.patience, |_, _| Ok(()));
        let first = load(false)?.map_or_else(|| load(true), |found| Ok(Some(found)))?;
        Ok(first.map(|(part, ())| part.label.run))
    }

    fn load<T>(
        &self,
        number: u64,
        at_seed: bool,
        patience: Patience,
        more: impl FnOnce(&Connection, &Part) -> Result<T, Fault>,
    ) -> Result<Option<Found<T>>, StoreError> {
        let found = read_file(&self.file(number, at_seed), patience, |db| {
            let part = Part::read(db, at_seed)?;
            more(db, &part).map(|more| (part, more))
        })?;
        Ok(found.filter(|(part, _)| part.label.name.number == number))
    }
}

/// Reads the store of the part with a number, or with `true` its seed.
type Load<'a, T> = dyn Fn(u64, bool) -> Result<Option<Found<T>>, StoreError> + 'a;

fn walk<T>(load: &Load<T>) -> Result<Option<(PartList, Vec<T>)>, StoreError> {
    let mut found = Vec::new();
    let is_whole = account_for(None, load, &mut found)?;
    let (parts, more) = found.into_iter().unzip();
    Ok(is_whole.then_some((PartList { parts }, more)))
}

/// Adds parts that cover the seed of `name`, or of the first part, and tells whether there are any such.
fn account_for<T>(
    name: Option<&PartName>,
    load: &Load<T>,
    found: &mut Vec<Found<T>>,
) -> Result<bool, StoreError> {
    let before = found.len();
    'files: for at_seed in [false, true] {
        let loaded = load(name.map_or(0, |name| name.number), at_seed)?;
        let is_named = |(part, _): &Found<T>| name.is_none_or(|name| part.label.name == *name);
        let Some((part, more)) = loaded.filter(is_named) else { continue };
        let given = part.given.clone();
        found.push((part, more));
        for name in &given {
            if !account_for(Some(name), load, found)? {
                found.truncate(before);
                continue 'files;
            }
        }
        return Ok(true);
    }
    Ok(false)
}

impl PartList {
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn first(&self) -> &Part {
        &self.parts[0]
    }

    /// The parts that have nodes left.
    pub fn open(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| !part.is_closed())
    }

    /// Whether the whole search has ended.
    pub fn is_closed(&self) -> bool {
        self.open().next().is_none()
    }

    /// The names from the first part down to `part`, each the giver of the next.
    pub fn lineage(&self, part: &PartName) -> Vec<PartName> {
        let mut lineage = vec![part.clone()];
        for giver in self.parts.iter().rev() {
            if lineage.last().is_some_and(|last| giver.given.contains(last)) {
                lineage.push(giver.label.name.clone());
            }
        }
        lineage.reverse();
        lineage
    }

    /// The run's time at its latest checkpoint. All parts keep the same clock.
    pub fn seconds(&self) -> f64 {
        self.parts.iter().filter_map(|part| Some(part.record.summary.as_ref()?.seconds)).fold(0.0, f64::max)
    }

    /// The figures of the whole run; `None` before its first checkpoint.
    pub fn summary(&self) -> Option<Summary> {
        let others: Vec<Summary> =
            self.parts[1..].iter().filter_map(|part| part.record.summary.clone()).collect();
        let first = self.first().record.summary.clone()?;
        let whole = if others.is_empty() { first } else { solver::parts::gather_summaries(first, &others) };
        Some(Summary { seconds: self.seconds(), ..whole })
    }

    /// The part that says why the run stands still, and under which limits. An open part that any task could
    /// take further comes before one that has failed, and that before one at a limit.
    pub(super) fn telling_part(&self) -> &Part {
        let rank = |part: &Part| match part.record.state {
            _ if part.is_closed() => 0,
            State::MemoryLimit => 1,
            State::TimeLimit => 2,
            State::Failed => 3,
            _ => 4,
        };
        self.parts.iter().max_by_key(|part| (rank(part), &part.updated_at)).unwrap_or(self.first())
    }

    /// The state of the run, unless its search has ended.
    pub fn unfinished_state(&self) -> State {
        match self.telling_part().record.state {
            state @ (State::MemoryLimit | State::TimeLimit | State::Failed) => state,
            _ => State::Interrupted,
        }
    }

    pub(super) fn reach(&self) -> Reach {
        let summary = self.summary();
        Reach {
            finished: self.is_closed(),
            set_aside: false,
            lower_bound: summary.as_ref().and_then(|summary| summary.lower_bound),
            seconds: summary.map(|summary| summary.seconds),
            updated_at: self.parts.iter().filter_map(|part| part.updated_at.clone()).max(),
        }
    }
}
