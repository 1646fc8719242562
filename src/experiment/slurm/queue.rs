//! What Slurm says of its queue and its limits.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::array::{LIST_EXTENSION, frozen_tasks};
use super::commands::ask;
use super::{Slurm, SlurmError, files_with};
use crate::experiment::Scope;

/// Slurm's own default, for a cluster that does not tell its limit.
const DEFAULT_ARRAY_LIMIT: usize = 1001;
/// An empty file `NAME.cluster` says that tasks were sent to that cluster.
const CLUSTER_EXTENSION: &str = "cluster";

/// By the keys of their runs, the tasks of `folder` that wait or run, on any cluster that may have some.
pub(crate) fn queued(slurm: &Slurm, folder: &Path) -> Result<BTreeMap<String, Vec<Scope>>, SlurmError> {
    let mut queue = tasks_on(None)?;
    let named = slurm.clusters();
    if named.is_some() {
        queue += &tasks_on(named.as_deref())?;
    }
    for record in files_with(CLUSTER_EXTENSION, folder) {
        let cluster = record.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if !named.iter().flat_map(|names| names.split(',')).any(|name| name == cluster) {
            let tasks = tasks_on(Some(&cluster));
            queue += &tasks.map_err(|cause| SlurmError::EarlierCluster {
                cluster,
                record,
                cause: cause.into(),
            })?;
        }
    }
    let mut indices: BTreeMap<PathBuf, Vec<usize>> = BTreeMap::new();
    for (index, script) in queue.lines().filter_map(|line| line.split_once(' ')) {
        let name = Path::new(script.trim()).file_name();
        let list = name.map(|name| folder.join(name).with_extension(LIST_EXTENSION));
        if let Some((list, index)) = list.zip(index.parse().ok()) {
            indices.entry(list).or_default().push(index);
        }
    }
    let mut queued: BTreeMap<String, Vec<Scope>> = BTreeMap::new();
    for (list, indices) in indices.iter().filter(|(list, _)| list.exists()) {
        let tasks = frozen_tasks(list)?;
        for task in indices.iter().filter_map(|&index| tasks.get(index)) {
            queued.entry(task.key.clone()).or_default().push(task.scope.clone());
        }
    }
    Ok(queued)
}

/// The index and the script of each task that has not ended, one a line. A list of states would miss
/// those on their way back into the queue, such as REQUEUE_HOLD, which `squeue` shows by default.
fn tasks_on(cluster: Option<&str>) -> Result<String, SlurmError> {
    let reach = if cluster.is_some() { "--local" } else { "--federation" };
    ask("squeue", cluster, &["--noheader", "--all", "--array", reach, "--format=%K %o"])
}

/// Makes `queued` ask this cluster from now on, even if the experiment names another by then.
pub(super) fn remember_cluster(folder: &Path, cluster: &str) -> Result<(), SlurmError> {
    let record = folder.join(format!("{cluster}.{CLUSTER_EXTENSION}"));
    fs::write(&record, "").map_err(SlurmError::at(&record))
}

/// Puts the task that this process is back in the queue, if Slurm has given it notice of preemption.
/// Slurm takes a task that exits within its grace time for one that has ended, and would not do so.
pub(crate) fn requeue_if_preempted() -> Result<bool, SlurmError> {
    // The job's plain id will not do: that of an array's last task stands for the whole array.
    let [Ok(array), Ok(index)] = ["SLURM_ARRAY_JOB_ID", "SLURM_ARRAY_TASK_ID"].map(std::env::var) else {
        return Ok(false);
    };
    let task = format!("{array}_{index}");
    let question = ["--noheader", "--all", &format!("--jobs={task}"), "--Format=State,PreemptTime"];
    let answer = ask("squeue", None, &question)?;
    // A task that was cancelled or requeued already is COMPLETING. One is SIGNALING while the
    // notice is being delivered. Without a notice the time is "N/A".
    let preempted = matches!(
        answer.split_whitespace().collect::<Vec<_>>()[..],
        ["RUNNING" | "SIGNALING", time] if time.starts_with(|first: char| first.is_ascii_digit())
    );
    if preempted {
        ask("scontrol", None, &["requeue", &task])?;
    }
    Ok(preempted)
}

/// The most tasks of an array whose indices start at zero.
pub(crate) fn array_limit(slurm: &Slurm) -> usize {
    if let Some(size) = slurm.array_size {
        return size.get();
    }
    let limit_on = |cluster| limit_in(&ask("scontrol", cluster, &["show", "config"]).ok()?);
    let limit = match &slurm.clusters() {
        // `scontrol` takes one cluster at a time.
        Some(names) => names.split(',').filter_map(|name| limit_on(Some(name))).min(),
        None => limit_on(None),
    };
    limit.unwrap_or(DEFAULT_ARRAY_LIMIT).max(1)
}

fn limit_in(config: &str) -> Option<usize> {
    let after = |name: &str| {
        let rest = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    // Each task counts as a job, and an array that needs nearly all the places would never find them.
    let share_of_jobs = after("MaxJobCount").map(|jobs| jobs / 2);
    [after("MaxArraySize"), after("max_array_tasks"), share_of_jobs].into_iter().flatten().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_array_limit_counts() {
        assert_eq!(limit_in("MaxArraySize            = 40001\nMaxJobCount = 90000"), Some(40001));
        assert_eq!(limit_in("MaxArraySize            = 40001\nMaxJobCount = 9"), Some(4));
        assert_eq!(
            limit_in("MaxArraySize = 40001\nSchedulerParameters = a,max_array_tasks=500,b"),
            Some(500)
        );
        assert_eq!(limit_in(""), None);
    }
}
