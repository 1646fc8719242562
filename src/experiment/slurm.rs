//! Handing runs to Slurm as job arrays.
//!
//! Each array gets a frozen list of its runs and a batch script, both named by a digest of the list.
//! A task reads its own line of the list, so later edits of the experiment do not reach it.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use serde::Deserialize;

use super::Task;
use crate::store::{digest, to_json};

/// Slurm's own default, for a cluster that does not tell its limit.
const DEFAULT_ARRAY_LIMIT: usize = 1001;

/// The `[slurm]` table.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Slurm {
    partition: Option<String>,
    account: Option<String>,
    time: Option<Amount>,
    memory: Option<Amount>,
    /// The most tasks of an array that run at once.
    concurrent: Option<std::num::NonZeroUsize>,
    /// The most tasks of an array; by default the cluster is asked.
    array_size: Option<std::num::NonZeroUsize>,
    /// How long before its time is up a task is told to save.
    signal_seconds: u16,
    /// Further arguments of `sbatch`.
    options: Vec<String>,
}

impl Default for Slurm {
    fn default() -> Self {
        let (partition, account, time, memory, concurrent, array_size, options) = Default::default();
        Self { partition, account, time, memory, concurrent, array_size, signal_seconds: 10, options }
    }
}

/// A time or a size in Slurm's own notation, where a bare number is minutes or megabytes.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "toml::Value")]
struct Amount(String);

impl TryFrom<toml::Value> for Amount {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match value {
            // Slurm's "8G" is what `limits.memory` calls "8GiB".
            toml::Value::String(text) => Ok(Self(text.trim_end_matches("iB").replace(' ', ""))),
            toml::Value::Integer(number @ 0..) => Ok(Self(number.to_string())),
            _ => Err("must be a whole number or text in quotes, as sbatch takes it"),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum SlurmError {
    #[error("cannot run {0}: {1}; --slurm needs Slurm's commands on the PATH")]
    Absent(String, io::Error),
    #[error("{0} failed: {1}")]
    Refused(String, String),
    #[error("cannot use {}: {}", .0.display(), .1)]
    File(PathBuf, io::Error),
}

/// One job array, ready to be submitted.
pub(crate) struct Array<'a> {
    pub tasks: &'a [Task],
    list: (PathBuf, Vec<u8>),
    script: (PathBuf, Vec<u8>),
    arguments: Vec<OsString>,
}

impl Slurm {
    /// Splits `tasks` into arrays whose files will be in `folder`, an absolute path.
    pub fn arrays<'a>(
        &self,
        name: &str,
        tasks: &'a [Task],
        folder: &Path,
        verbosity: u8,
    ) -> io::Result<Vec<Array<'a>>> {
        let size = self.array_size.map_or_else(array_limit, Into::into);
        let program = std::env::current_exe()?;
        let array = |tasks: &'a [Task]| {
            let lines: String = tasks.iter().map(|task| to_json(task) + "\n").collect();
            let stem =
                format!("array-{}", digest(&[folder.as_os_str().as_bytes(), lines.as_bytes()].concat()));
            let (list, script) = (folder.join(format!("{stem}.jsonl")), folder.join(format!("{stem}.sh")));
            let text = [
                b"#!/bin/sh\nexec ".as_slice(),
                &quoted(program.as_os_str()),
                " -v".repeat(verbosity.into()).as_bytes(),
                b" task ",
                &quoted(list.as_os_str()),
                b" \"$SLURM_ARRAY_TASK_ID\"\n",
            ]
            .concat();
            let mut arguments = self.arguments(name, tasks, folder);
            arguments.push(script.clone().into());
            Array { tasks, list: (list, lines.into()), script: (script, text), arguments }
        };
        Ok(tasks.chunks(size).map(array).collect())
    }

    /// Options go to `sbatch` as arguments, where no text needs quoting. The user's come last and win.
    fn arguments(&self, name: &str, tasks: &[Task], folder: &Path) -> Vec<OsString> {
        let threads = tasks.iter().map(|task| task.config.solver.threads).max().unwrap_or(1);
        let throttle = self.concurrent.map_or(String::new(), |most| format!("%{most}"));
        let fixed = [
            "--parsable".into(),
            "--requeue".into(),
            format!("--job-name={}", name.replace(char::is_control, " ")),
            format!("--array=0-{}{throttle}", tasks.len() - 1),
            format!("--cpus-per-task={threads}"),
            format!("--signal=B:TERM@{}", self.signal_seconds),
            "--open-mode=append".into(),
        ];
        let amounts = [&self.time, &self.memory].map(|amount| amount.as_ref().map(|amount| &amount.0));
        let given = [
            ("partition", self.partition.as_ref()),
            ("account", self.account.as_ref()),
            ("time", amounts[0]),
            ("mem", amounts[1]),
        ];
        let given = given.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value?)));
        let log = format!("--output={}/%A_%a.log", folder.to_string_lossy().replace('%', "%%"));
        fixed
            .into_iter()
            .chain([log])
            .chain(given)
            .chain(self.options.iter().cloned())
            .map(OsString::from)
            .collect()
    }
}

impl Array<'_> {
    /// The `sbatch` command and the script, as a shell would take them.
    pub fn describe(&self) -> String {
        let words: Vec<Vec<u8>> = self.arguments.iter().map(|word| quoted(word)).collect();
        let command = String::from_utf8_lossy(&words.join(&b' ')).into_owned();
        format!("sbatch {command}\n{}", String::from_utf8_lossy(&self.script.1))
    }

    /// Writes the array's files and submits it. Gives the job's id.
    pub fn submit(&self) -> Result<String, SlurmError> {
        for (path, content) in [&self.list, &self.script] {
            // A task of an earlier array with the same list may be reading it.
            if fs::read(path).ok().as_ref() != Some(content) {
                fs::write(path, content).map_err(|cause| SlurmError::File(path.clone(), cause))?;
            }
        }
        let answer = ask("sbatch", &self.arguments)?;
        Ok(answer.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default().into())
    }
}

/// The run on line `index` of an array's list.
pub(crate) fn frozen_task(list: &Path, index: usize) -> Result<Task, SlurmError> {
    frozen_tasks(list)?
        .into_iter()
        .nth(index)
        .ok_or_else(|| SlurmError::File(list.into(), io::Error::other(format!("it has no task {index}"))))
}

fn frozen_tasks(list: &Path) -> Result<Vec<Task>, SlurmError> {
    let read = || -> io::Result<_> {
        fs::read_to_string(list)?.lines().map(|line| Ok(serde_json::from_str(line)?)).collect()
    };
    read().map_err(|cause| SlurmError::File(list.into(), cause))
}

/// The keys of the runs in `folder` whose tasks wait or run.
pub(crate) fn queued_keys(folder: &Path) -> Result<BTreeSet<String>, SlurmError> {
    let states = "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED";
    let queue = ask("squeue", &["--noheader", "--all", "--array", states, "--format=%K %o"])?;
    let mut indices: BTreeMap<PathBuf, Vec<usize>> = BTreeMap::new();
    for (index, script) in queue.lines().filter_map(|line| line.split_once(' ')) {
        let list = Path::new(script.trim()).file_name().map(|name| folder.join(name).with_extension("jsonl"));
        if let Some((list, index)) = list.zip(index.parse().ok()) {
            indices.entry(list).or_default().push(index);
        }
    }
    let mut keys = BTreeSet::new();
    for (list, indices) in indices.iter().filter(|(list, _)| list.exists()) {
        let tasks = frozen_tasks(list)?;
        keys.extend(indices.iter().filter_map(|&index| Some(tasks.get(index)?.key.clone())));
    }
    Ok(keys)
}

/// The most tasks of an array whose indices start at zero.
fn array_limit() -> usize {
    let config = ask("scontrol", &["show", "config"]).unwrap_or_default();
    limit_in(&config).unwrap_or(DEFAULT_ARRAY_LIMIT).max(1)
}

fn limit_in(config: &str) -> Option<usize> {
    let after = |name: &str| {
        let rest = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(after).min()
}

/// Runs one of Slurm's commands, and gives what it prints.
fn ask(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String, SlurmError> {
    let output = Command::new(program).args(arguments).output();
    let output = output.map_err(|cause| SlurmError::Absent(program.into(), cause))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => {
            Err(SlurmError::Refused(program.into(), String::from_utf8_lossy(&output.stderr).trim().into()))
        }
    }
}

/// One word of a shell script, in which nothing is expanded.
fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_bytes().split(|&byte| byte == b'\'').collect();
    [b"'", pieces.join(br"'\''".as_slice()).as_slice(), b"'"].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_gives_a_quoted_word_back() {
        let word = "=a <b> & 'c' \"d\" $(echo e) `f` 5% \\ _\n;";
        let script = [b"printf %s ".as_slice(), &quoted(word.as_ref())].concat();
        let output = Command::new("sh").arg("-c").arg(OsStr::from_bytes(&script)).output().unwrap();
        assert_eq!(output.stdout, word.as_bytes());
    }

    #[test]
    fn the_tighter_array_limit_counts() {
        assert_eq!(limit_in("MaxArraySize            = 40001\nMaxJobCount = 9"), Some(40001));
        assert_eq!(
            limit_in("MaxArraySize = 40001\nSchedulerParameters = a,max_array_tasks=500,b"),
            Some(500)
        );
        assert_eq!(limit_in(""), None);
    }
}
