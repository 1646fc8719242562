//! One job array: a frozen list of its runs, and a batch script whose tasks each read their own line.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::commands::sbatch;
use super::notes::FAULT_EXTENSION;
use super::queue::remember_cluster;
use super::request::Shape;
use super::{Program, Slurm, SlurmError};
use crate::experiment::Task;
use crate::experiment::execute::launcher::interpreter_words;
use crate::run::replace;
use crate::store::{digest, to_json};

pub(super) const LIST_EXTENSION: &str = "jsonl";

/// What all the arrays of one `run --slurm` share.
pub(crate) struct Submission<'a> {
    pub slurm: &'a Slurm,
    /// The experiment's.
    pub name: &'a str,
    /// The store's task folder, as an absolute path.
    pub folder: &'a Path,
    pub program: &'a Program,
    pub verbosity: u8,
}

/// One job array, ready to be submitted.
pub(crate) struct Array<'a> {
    pub tasks: &'a [Task],
    folder: &'a Path,
    list: Frozen,
    script: Frozen,
    arguments: Vec<OsString>,
}

/// A file that is named by a digest, and so never changes.
struct Frozen {
    path: PathBuf,
    content: Vec<u8>,
}

impl Submission<'_> {
    /// The array of the first tasks: at most `most`, and all with the same number of threads.
    pub fn first_array<'a>(&'a self, tasks: &'a [Task], most: usize) -> Option<Array<'a>> {
        let threads = tasks.first()?.config.solver.threads;
        let alike = tasks.iter().take(most).take_while(|task| task.config.solver.threads == threads);
        let tasks = &tasks[..alike.count()];
        let lines: String = tasks.iter().map(|task| to_json(task) + "\n").collect();
        let request = self.slurm.memory_request(threads);
        let named_by = [self.script(self.folder, &request).as_slice(), lines.as_bytes()].concat();
        let stem = self.folder.join(format!("array-{}", digest(&named_by)));
        let script = Frozen { path: stem.with_extension("sh"), content: self.script(&stem, &request) };
        let list = Frozen { path: stem.with_extension(LIST_EXTENSION), content: lines.into() };

        let logs = format!("{}/%A_%a.log", self.folder.to_string_lossy().replace('%', "%%"));
        let options = self.slurm.arguments(&Shape { name: self.name, tasks: tasks.len(), threads, logs });
        let arguments = options.into_iter().map(OsString::from).chain([script.path.clone().into()]).collect();
        Some(Array { tasks, folder: self.folder, list, script, arguments })
    }

    /// A program that cannot start cannot say why, so the script leaves that note for it.
    fn script(&self, stem: &Path, request: &str) -> Vec<u8> {
        let verbosity = " -v".repeat(self.verbosity.into());
        let words = interpreter_words();
        let interpreter: String =
            words.iter().map(|word| format!("{} ", String::from_utf8_lossy(&quoted(word)))).collect();
        let commands = format!(
            r#"
if ! cause=$({interpreter}"$program" --version 2>&1); then
    printf '%s\n' "the program does not start on $(uname -n): $cause" |
        tee "$array.$SLURM_ARRAY_TASK_ID.{FAULT_EXTENSION}"
    exit 1
fi
exec {interpreter}"$program"{verbosity} task "$array.{LIST_EXTENSION}" "$SLURM_ARRAY_TASK_ID" --request {request}
"#
        );
        let (program, stem) = (quoted(self.program.path.as_os_str()), quoted(stem.as_os_str()));
        [b"#!/bin/sh\nprogram=".as_slice(), &program, b"\narray=", &stem, commands.as_bytes()].concat()
    }
}

impl Array<'_> {
    /// The `sbatch` command and the script, as a shell would take them.
    pub fn describe(&self) -> String {
        let words: Vec<Vec<u8>> = self.arguments.iter().map(|word| quoted(word)).collect();
        let command = String::from_utf8_lossy(&words.join(&b' ')).into_owned();
        format!("sbatch {command}\n{}", String::from_utf8_lossy(&self.script.content))
    }

    /// Writes the array's files and submits it. Gives the job's id.
    pub fn submit(&self) -> Result<String, SlurmError> {
        let mut written = Vec::new();
        for Frozen { path, content } in [&self.list, &self.script] {
            // A task of an earlier array with the same list may be reading it.
            if fs::read(path).ok().as_ref() != Some(content) {
                replace(path, |out| out.write_all(content)).map_err(SlurmError::at(path))?;
                written.push(path);
            }
        }
        let answer = sbatch(&self.arguments).inspect_err(|error| {
            // After any other error, such as a lost answer, the job may be in the queue all the same.
            if error.may_be_for_length() {
                written.iter().for_each(|path| drop(fs::remove_file(path)));
            }
        })?;
        let line = answer.lines().last().unwrap_or_default();
        let Some((job, cluster)) = line.split_once(';') else { return Ok(line.into()) };
        remember_cluster(self.folder, cluster)?;
        Ok(job.into())
    }
}

/// The run on line `index` of an array's list.
pub(crate) fn frozen_task(list: &Path, index: usize) -> Result<Task, SlurmError> {
    frozen_tasks(list)?
        .into_iter()
        .nth(index)
        .ok_or_else(|| SlurmError::File(list.into(), io::Error::other(format!("it has no task {index}"))))
}

pub(super) fn frozen_tasks(list: &Path) -> Result<Vec<Task>, SlurmError> {
    let read = || -> io::Result<_> {
        fs::read_to_string(list)?.lines().map(|line| Ok(serde_json::from_str(line)?)).collect()
    };
    read().map_err(SlurmError::at(list))
}

/// One word of a shell script, in which nothing is expanded.
fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_bytes().split(|&byte| byte == b'\'').collect();
    [b"'", pieces.join(br"'\''".as_slice()).as_slice(), b"'"].concat()
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn a_shell_gives_a_quoted_word_back() {
        let word = "=a <b> & 'c' \"d\" $(echo e) `f` 5% \\ _\n;";
        let script = [b"printf %s ".as_slice(), &quoted(word.as_ref())].concat();
        let output = Command::new("sh").arg("-c").arg(OsStr::from_bytes(&script)).output().unwrap();
        assert_eq!(output.stdout, word.as_bytes());
    }
}
