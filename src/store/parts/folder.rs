//! The folder of a run's parts: their files, and the locks of the tasks that work on them.

use std::cell::Cell;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::file::Seed;
use super::{Label, Part, PartList, PartName};
use crate::solver::{self, Snapshot};
use crate::store::file::locks::Claim;
use crate::store::merge::transfer::standing_attempts;
use crate::store::{Fault, Holders, Locks, Patience, Store, StoreError, refresh, unique_key};

const FOLDER: &str = ".parts";
const SEED: &str = "seed";
const STORE: &str = "part";
/// Every task at work shares the lock of this key. A part's lock has the part's key.
const PRESENCE: &str = "0";

/// A process must not drop one of these while it holds a lock through another of the same folder.
pub(crate) struct PartsFolder {
    path: PathBuf,
    locks: Locks,
    holders: Holders,
    /// Whether this process is one of the run's tasks.
    has_joined: Cell<bool>,
    pub(super) patience: Patience,
}

impl PartsFolder {
    /// That of the run `key`, whether or not it exists.
    pub fn of(task_folder: &Path, key: &str) -> Self {
        Self::at(task_folder.join(format!("{key}{FOLDER}")))
    }

    pub fn at(path: PathBuf) -> Self {
        let (locks, holders) = (Locks::new(path.join("locks")), Holders::at(path.join("holders")));
        Self { path, locks, holders, has_joined: Cell::new(false), patience: Patience::Full }
    }

    /// For a command that only shows the run while it has tasks: one that is suspended in mid-commit gives an error
    /// after a brief wait.
    pub fn at_a_glance(self) -> Self {
        Self { patience: if self.has_tasks() { Patience::Brief } else { Patience::Full }, ..self }
    }

    /// Comes before a reading of the parts. A store that this machine wrongly remembers as missing would have its seed
    /// written over it. Tasks whose locks are not seen cannot have joined after this process did.
    pub(super) fn approach(&self) -> Result<(), StoreError> {
        refresh(&self.path);
        if self.has_joined.get() {
            Ok(())
        } else {
            self.holders.check().map_err(|fault| fault.at(&self.path))
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn store_file(&self, number: u64) -> PathBuf {
        self.path.join(format!("{number}.{STORE}"))
    }

    pub fn seed_file(&self, number: u64) -> PathBuf {
        self.path.join(format!("{number}.{SEED}"))
    }

    pub(super) fn file(&self, number: u64, at_seed: bool) -> PathBuf {
        if at_seed { self.seed_file(number) } else { self.store_file(number) }
    }

    /// Whether another process is one of the run's tasks, be it busy or waiting for work.
    pub fn has_tasks(&self) -> bool {
        self.locks.is_taken(PRESENCE) || self.holders.check().is_err()
    }

    /// One of those tasks, in words for the user.
    pub(in crate::store) fn some_task(&self) -> String {
        self.holders.name(None).unwrap_or_else(|| self.locks.holder(PRESENCE))
    }

    /// The task that has the part, in words for the user.
    pub fn holder(&self, part: &PartName) -> String {
        let noted = Holders::of_store(&self.store_file(part.number)).name(Some(&part.key));
        noted.unwrap_or_else(|| self.locks.holder(&part.key))
    }

    /// Makes this process one of the run's tasks.
    pub fn join(&self) -> Result<Claim<'_>, StoreError> {
        let claim = self.locks.share(PRESENCE).map_err(self.fault())?;
        let presence = self.holders.enter(PRESENCE).map_err(|fault| fault.at(&self.path))?;
        self.has_joined.set(true);
        Ok(claim.with(presence))
    }

    /// Takes a part, unless another task has it.
    pub fn claim(&self, part: &PartName) -> Result<Option<Claim<'_>>, StoreError> {
        self.locks.claim(&part.key).map_err(self.fault())
    }

    /// Whether another task has the part.
    pub fn is_taken(&self, part: &PartName) -> bool {
        self.locks.is_taken(&part.key)
    }

    /// Replaces whatever the folder holds by a first part, which is the run `key` as `main` has it.
    pub fn begin(
        &self,
        main: &Store,
        key: &str,
        commit: &str,
        config: &str,
        warm: bool,
    ) -> Result<(), StoreError> {
        let record = main.record(key)?;
        let snapshot = main.snapshot(&record)?;
        let label = Label {
            name: PartName { number: 0, key: unique_key(key) },
            run: record.id.clone(),
            commit: commit.into(),
            last_node: snapshot.as_ref().map_or(0, solver::parts::last_number),
            earlier_attempts: main.read(|db| Ok(standing_attempts(db, &record.id)?))?,
            seconds: record.summary.as_ref().map_or(0.0, |summary| summary.seconds),
            lower_bound: record.summary.as_ref().and_then(|summary| summary.lower_bound),
        };
        self.remove()?;
        let warm = warm && snapshot.is_none();
        Seed { label: &label, source: (main, &record), config, snapshot: snapshot.as_ref(), warm }
            .write(&self.seed_file(0))?;
        self.sync()
    }

    pub fn remove(&self) -> Result<(), StoreError> {
        unless_absent(fs::remove_dir_all(&self.path)).map_err(self.fault())
    }

    /// Reserves the numbers of `count` new parts.
    pub fn reserve(&self, giver: &PartName, count: usize) -> Result<Vec<u64>, StoreError> {
        let reserve = || {
            let names = fs::read_dir(&self.path)?.flatten().map(|entry| entry.file_name());
            let used = names.filter_map(|name| name.to_str()?.split('.').next()?.parse::<u32>().ok());
            let (mut number, mut reserved) = (used.map(u64::from).fold(giver.number, u64::max), Vec::new());
            while reserved.len() < count {
                number += 1;
                match File::create_new(self.seed_file(number)) {
                    Ok(_) => reserved.push(number),
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                    Err(error) => return Err(error),
                }
            }
            Ok(reserved)
        };
        reserve().map_err(self.fault())
    }

    /// Writes the seeds of new parts under reserved numbers. They count once a checkpoint of `giver` names them.
    pub fn sow(
        &self,
        giver: &Store,
        numbers: &[u64],
        seeds: &[Snapshot],
    ) -> Result<Vec<PartName>, StoreError> {
        let Part { label, record, config, .. } = giver.part()?;
        let mut names = Vec::new();
        for (&number, snapshot) in numbers.iter().zip(seeds) {
            let label = Label {
                name: PartName { number, key: unique_key(&format!("{} {number}", label.name.key)) },
                earlier_attempts: Vec::new(),
                seconds: snapshot.summary.seconds,
                lower_bound: snapshot.summary.lower_bound,
                ..label.clone()
            };
            Seed {
                label: &label,
                source: (giver, &record),
                config: &config,
                snapshot: Some(snapshot),
                warm: false,
            }
            .write(&self.seed_file(number))?;
            names.push(label.name);
        }
        for &spare in numbers.iter().skip(seeds.len()) {
            // One that stays is an empty file that nothing names.
            let _ = fs::remove_file(self.seed_file(spare));
        }
        self.sync().map(|()| names)
    }

    /// Gives a claimed part a sound store, if need be a copy of its seed. With `false` a damaged file has
    /// been put aside instead, and the list of parts has changed.
    pub fn make_ready(&self, part: &Part) -> Result<bool, StoreError> {
        let number = part.label.name.number;
        let (store, seed) = (self.store_file(number), self.seed_file(number));
        let source = if part.is_at_seed { &seed } else { &store };
        if !is_sound(source)? {
            return put_aside(source).map(|()| false).map_err(self.fault());
        }
        if part.is_at_seed {
            let draft = store.with_extension("draft");
            let copy = || {
                put_aside(&store)?;
                fs::copy(&seed, &draft)?;
                File::open(&draft)?.sync_all()?;
                fs::rename(&draft, &store)
            };
            copy().map_err(self.fault())?;
        }
        Ok(true)
    }

    /// Puts aside the stores of closed parts that are damaged where the list of parts does not look. No worker would
    /// notice that, and yet the run could not be gathered as finished.
    pub fn check_closed(&self, list: &PartList) -> Result<(), StoreError> {
        for part in list.parts().iter().filter(|part| part.is_closed()) {
            if let Some(_claim) = self.claim(&part.label.name)? {
                self.make_ready(part)?;
            }
        }
        Ok(())
    }

    /// Whether a part's store is there, and free of damage.
    pub fn has_sound_store(&self, part: &PartName) -> Result<bool, StoreError> {
        is_sound(&self.store_file(part.number))
    }

    /// Whether the work on the last of `lineage` is in vain, because its store or a giver's has been lost.
    pub fn is_orphan(&self, lineage: &[PartName]) -> Result<bool, StoreError> {
        refresh(&self.path);
        for (place, name) in lineage.iter().enumerate() {
            let part = read_file(&self.store_file(name.number), Patience::Brief, |db| Part::read(db, false))?;
            let leads_on = |part: Part| lineage.get(place + 1).is_none_or(|next| part.given.contains(next));
            if !part.filter(|part| part.label.name == *name).is_some_and(leads_on) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn sync(&self) -> Result<(), StoreError> {
        let folder = File::open(&self.path).map_err(self.fault())?;
        // Not every file system can sync a folder. A seed that loses its name costs work, and no more.
        let _ = folder.sync_all();
        Ok(())
    }

    fn fault(&self) -> impl FnOnce(io::Error) -> StoreError {
        |cause| Fault::from(cause).at(&self.path)
    }
}

impl Store {
    /// The keys of the runs that have a folder of parts.
    pub fn keys_in_parts(&self) -> Vec<String> {
        self.keys_in_task_folder(FOLDER)
    }

    pub fn parts_folder(&self, key: &str) -> PartsFolder {
        PartsFolder::of(self.task_folder(), key)
    }

    /// The part whose store this is.
    pub fn part(&self) -> Result<Part, StoreError> {
        self.read(|db| Part::read(db, false))
    }
}

/// Runs `query` on one state of a part's file. `None` if the file is missing or damaged.
pub(super) fn read_file<T>(
    path: &Path,
    patience: Patience,
    query: impl FnOnce(&Connection) -> Result<T, Fault>,
) -> Result<Option<T>, StoreError> {
    match Store::open_part_with(path, patience).and_then(|file| file.read(query)) {
        Ok(found) => Ok(Some(found)),
        Err(error) if error.is_damage() || error.may_be_one_runs() || !path.exists() => Ok(None),
        Err(error) => Err(error),
    }
}

fn is_sound(path: &Path) -> Result<bool, StoreError> {
    Ok(read_file(path, Patience::Full, |db| Part::read(db, false)?.check(db))?.is_some())
}

/// The file's journal goes too, or it would be played back into the next file of that name.
fn put_aside(path: &Path) -> io::Result<()> {
    let with_suffix = |suffix: &str| {
        let mut name = path.as_os_str().to_owned();
        name.push(suffix);
        name
    };
    if path.exists() {
        tracing::warn!("warning: {} cannot be used, so its work is done again", path.display());
    }
    unless_absent(fs::rename(path, with_suffix(".damaged")))?;
    unless_absent(fs::remove_file(with_suffix("-journal")))
}

fn unless_absent(done: io::Result<()>) -> io::Result<()> {
    done.or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
