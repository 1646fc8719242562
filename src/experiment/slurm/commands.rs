//! Running Slurm's commands, free of the variables that would change what they tell.

use std::ffi::OsStr;
use std::process::Command;

use super::SlurmError;

/// The starts of the variables that filter or reword the answers of `squeue` and `scontrol`, or
/// that send them to another cluster.
const QUERY_VARIABLES: [&str; 4] = ["SQUEUE_", "SCONTROL_", "SLURM_CLUSTERS", "SLURM_TIME_FORMAT"];
/// The memory of a job from which the user submits. A task would inherit it, and take it for its own.
const INHERITED_GRANT: &str = "SLURM_MEM_PER_";

/// Runs `squeue` or `scontrol` for the named cluster or else the local one, and gives what it prints.
pub(super) fn ask(program: &str, cluster: Option<&str>, arguments: &[&str]) -> Result<String, SlurmError> {
    let mut command = without(&QUERY_VARIABLES, program);
    answer(command.args(cluster.map(|name| format!("--clusters={name}"))).args(arguments))
}

/// Runs `sbatch`, for which the user's `SBATCH_` variables hold.
pub(super) fn sbatch(arguments: &[impl AsRef<OsStr>]) -> Result<String, SlurmError> {
    answer(without(&[INHERITED_GRANT], "sbatch").args(arguments))
}

fn without(starts: &[&str], program: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        if starts.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            command.env_remove(name);
        }
    }
    command
}

fn answer(command: &mut Command) -> Result<String, SlurmError> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|cause| SlurmError::Absent(program.clone(), cause))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(SlurmError::Refused(program, String::from_utf8_lossy(&output.stderr).trim().into())),
    }
}
