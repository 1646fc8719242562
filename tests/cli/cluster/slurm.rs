//! Sweeps on a real Slurm.

use std::fs;

use rusqlite::Connection;
use serde_json::Value;

use crate::cluster::{Cluster, ODD, lab_with};
use crate::lab::{BINARY, ENDLESS, LABOURED, Lab, Running, column, eventually, number};

/// What `sbatch` prints at an association's `MaxSubmitJobs`.
const SUBMIT_REFUSAL: &str = "sbatch: error: AssocMaxSubmitJobLimit\nsbatch: error: Batch job submission \
    failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)\n";

/// Takes the write lock of a task's store once it has a checkpoint. However fast the solver is, it
/// then waits at its next one.
fn hold_in_mid_solve(task: &mut Connection) {
    task.busy_handler(Some(|_| true)).unwrap();
    eventually(|| {
        task.execute_batch("BEGIN IMMEDIATE").unwrap();
        let saved: bool = task.query_row("SELECT count(summary) FROM runs", [], |row| row.get(0)).unwrap();
        if !saved {
            task.execute_batch("ROLLBACK").unwrap();
        }
        saved.then_some(())
    });
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_cancelled_task_resumes_and_the_sweep_ends_as_a_local_one() {
    let lab = Lab::new();
    let name = Value::from(ODD);
    lab.write(
        "e.toml",
        &format!(
            "name = {name}\ninstances = ['*.vrp']\nsweep.seed = [1, 2]\nproblem.customers = 12\n\
             [slurm]\npartition = 'open'\ntime = 30\nmemory = '1GiB'\noptions = ['--nice=1']"
        ),
    );
    let cluster = Cluster::start(&lab);
    cluster.vrplab("run e.toml --slurm --set slurm.partition=absent").expect(2).says("sbatch failed");

    // Six runs, where an array holds three.
    let submitted = cluster.vrplab("run e.toml --slurm").expect(0);
    assert_eq!(submitted.stderr.matches("submitted 3 runs").count(), 2, "{}", submitted.stderr);
    cluster.await_empty_queue();
    let (remote, local) = (cluster.results("report e.toml"), lab.results("run e.toml"));
    for field in ["/status", "/objective", "/routes", "/nodes"] {
        assert_eq!(column(&remote, field), column(&local, field));
    }
    cluster.vrplab("run e.toml --slurm").expect(0).says("nothing to submit");

    let long = format!(
        "e.toml --set instances=scattered-30.vrp {LABOURED} --set sweep.seed=[1] --set problem.customers=all --set store.checkpoint_seconds=0"
    );
    cluster.vrplab(&format!("run {long} --slurm --set slurm.options=[--hold]")).expect(0);
    cluster.vrplab(&format!("run {long} --slurm")).expect(0).says("1 runs are queued or running already");
    cluster.run("squeue", "--noheader --format=%j").prints(ODD);
    let status = || cluster.results(&format!("status {long}")).remove(0);
    let task =
        Connection::open(lab.path(&format!("{ODD}/main.db-tasks/{}.db", status()["id"].as_str().unwrap())));
    let (mut task, job) = (task.unwrap(), cluster.run("squeue", "--noheader --format=%F").stdout);
    cluster.run("scontrol", &format!("release {job}")).expect(0);
    hold_in_mid_solve(&mut task);
    let seen = status();
    assert_eq!(seen["status"], "running");
    cluster.run("scancel", "--partition=open").expect(0);
    eventually(|| {
        cluster.run("squeue", "--noheader --format=%T").stdout.contains("COMPLETING").then_some(())
    });
    drop(task);
    cluster.await_empty_queue();
    let cancelled = status();
    assert_eq!(cancelled["status"], "interrupted");
    assert!(number(&cancelled["seconds"]) > number(&seen["seconds"]));

    cluster
        .vrplab(&format!("run {long} --slurm --set store.checkpoint_seconds=10"))
        .expect(0)
        .says("submitted 1 runs");
    cluster.await_empty_queue();
    let ended = status();
    assert_eq!(column(ended["attempts"].as_array().unwrap(), "/status"), ["interrupted", "optimal"]);
    assert_eq!(ended["resumed"], true);
    assert_eq!(ended["objective"], lab.json("solve scattered-30.vrp")["objective"]);

    assert_eq!(cluster.vrplab("store prune --json").json()["task_stores"], 7);
    assert!(cluster.task_files("bin").is_empty());
    assert_eq!(cluster.results("report e.toml"), remote);
    assert_eq!(cluster.task_files("log").len(), 8);
    assert!(!lab.path("expanded").exists());
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_task_that_is_preempted_with_a_grace_time_is_requeued_and_resumes() {
    let lab = lab_with("store.checkpoint_seconds = 0.1");
    let cluster = Cluster::start(&lab);
    let endless = format!("e.toml --set instances={ENDLESS}");
    let await_attempt = |count: usize| {
        eventually(|| {
            let run = cluster.results(&format!("status {endless}")).remove(0);
            let attempts = run["attempts"].as_array().unwrap();
            let has_saved = attempts.len() == count && number(&attempts[count - 1]["wall_seconds"]) > 0.0;
            has_saved.then_some(run)
        })
    };
    cluster.vrplab(&format!("run {endless} --slurm")).expect(0);
    let before = await_attempt(1);

    cluster.run("sbatch", "--partition=urgent --cpus-per-task=4 --wait --wrap=true").expect(0);
    assert_eq!([cluster.queue("State"), cluster.queue("RestartCnt")], [["PENDING"], ["1"]]);
    cluster.vrplab(&format!("run {endless} --slurm")).expect(0).says("1 runs are queued or running already");
    // Slurm keeps a requeued job back for two minutes.
    cluster.run("scontrol", &format!("update JobId={} StartTime=now", cluster.queue("JobID")[0])).expect(0);
    let after = await_attempt(2);
    assert_eq!(after["attempts"][0]["status"], "interrupted");
    assert_eq!(after["resumed"], true);
    assert!(number(&after["seconds"]) > number(&before["seconds"]));

    // The same signal without a preemption, as at the end of `slurm.time`, ends the task for good.
    cluster.run("scancel", "--batch --signal=TERM --partition=open").expect(0);
    cluster.await_empty_queue();
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn memory_that_is_granted_by_the_cpu_limits_a_run() {
    let lab = lab_with("instances = ['scattered-30.vrp']\nproblem.customers = 12\nsolver.threads = 2");
    let mut cluster = Cluster::start(&lab);
    // As in a shell that is itself in a job.
    cluster.exported = vec![("SLURM_MEM_PER_NODE", "50")];
    cluster.vrplab("run e.toml --slurm").expect(0);
    cluster.await_empty_queue();
    assert_eq!(cluster.memory_limit(), 0.75 * 2.0 * 200.0);
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_run_at_its_memory_limit_is_submitted_again_only_with_more_memory() {
    let lab = lab_with("instances = ['scattered-30.vrp']\nslurm.memory = 2");
    let cluster = Cluster::start(&lab);
    let submit = |settings: &str| cluster.vrplab(&format!("run e.toml --slurm {settings}")).expect(0);
    let state_after = |settings: &str| {
        submit(settings).says("submitted 1 runs");
        cluster.await_empty_queue();
        cluster.results("status e.toml").remove(0)["status"].clone()
    };
    assert_eq!(state_after(""), "memory-limit");
    submit("").says("nothing to submit").says("raise slurm.memory");
    submit("--set slurm.memory=1").says("nothing to submit");
    submit("--dry-run --json").says("0 of 1 runs");
    // A submitting host that has less memory than the run had makes no difference either.
    let mut small_host = cluster.command(BINARY, "run e.toml --slurm --dry-run --set slurm.memory=500");
    small_host.arg(format!("--store={ODD}/main.db")).env("SLURM_MEM_PER_NODE", "1");
    Running::start(&mut small_host).finish().expect(0).prints("--mem=500");

    // Only a task can tell what this request is worth, and one is enough.
    let by_the_cpu = "--set slurm.options=[--mem-per-cpu=3]";
    assert_eq!(state_after(by_the_cpu), "memory-limit");
    assert_eq!(cluster.memory_limit(), 0.75 * 3.0);
    submit(by_the_cpu).says("nothing to submit").says("raise --mem-per-cpu in slurm.options");
    assert_eq!(state_after("--set slurm.memory=500"), "optimal");
}

/// A true `MaxSubmitJobs` needs a database server, so a script counts the real queue in its place.
#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_limit_on_submitted_jobs_lets_a_sweep_through_in_parts() {
    let lab = lab_with("instances = ['*.vrp']\nproblem.customers = 12\nslurm.options = ['--hold']");
    let cluster = Cluster::start(&lab);
    lab.write("refusal", SUBMIT_REFUSAL);
    cluster.wrap(
        "sbatch",
        "for word; do case $word in --array=0-*) last=${word#*0-};; esac; done
         if [ $(($(squeue --noheader --array | wc -l) + last + 1)) -gt 2 ]; then cat refusal >&2; exit 1; fi
         real \"$@\"",
    );
    for _ in 0..2 {
        let refused = cluster.vrplab("run e.toml --slurm").expect(2).says("AssocMaxSubmitJobLimit");
        refused.says("1 runs were not submitted").says("once some have ended");
        assert_eq!(cluster.queue("State").len(), 2);
    }
    assert_eq!(cluster.task_files("sh").len(), 2);
    cluster.release_all();
    cluster.vrplab("run e.toml --slurm --set slurm.options=[]").expect(0).says("submitted 1 runs");
    cluster.await_empty_queue();
    assert_eq!(column(&cluster.results("status e.toml"), "/status"), ["optimal"; 3]);
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn queued_tasks_are_seen_whatever_the_user_has_exported_and_on_any_cluster() {
    let lab = lab_with("instances = ['*.vrp']\nslurm.options = ['--hold']");
    let mut cluster = Cluster::start(&lab);
    cluster.vrplab("run e.toml --slurm").expect(0).says("submitted 3 runs");
    for filter in [
        ("SQUEUE_PARTITION", "closed"),
        ("SQUEUE_ACCOUNT", "other"),
        ("SQUEUE_NAMES", "other"),
        ("SQUEUE_USERS", "nobody"),
        ("SQUEUE_STATES", "RUNNING"),
        ("SQUEUE_LICENSES", "other"),
    ] {
        cluster.exported = vec![filter];
        cluster.vrplab("run e.toml --slurm").expect(0).says("3 runs are queued");
    }
    cluster.exported.clear();
    cluster.run("scancel", "--partition=open").expect(0);

    // `--clusters` needs a database server too. These scripts make the real cluster the one called
    // "far", and leave the local one empty.
    let far_only = "for word; do shift; if [ \"$word\" = --clusters=far ]; then far=1; else set -- \"$@\" \"$word\"; fi; done
                    [ -n \"$far\" ] || exit 0";
    cluster.wrap("sbatch", &format!("{far_only}\necho \"$(real \"$@\");far\""));
    cluster.wrap("squeue", &format!("{far_only}\necho 'CLUSTER: far'; real \"$@\""));
    cluster.wrap("scontrol", &format!("{far_only}\nreal \"$@\""));
    let six = "run e.toml --slurm --set sweep.seed=[1,2]";
    let far = format!("{six} --set slurm.options=[--hold,--clusters=far]");
    assert_eq!(cluster.vrplab(&format!("{far} --dry-run")).stdout.matches("--array=0-2").count(), 2);
    cluster.vrplab(&far).expect(0).says("submitted 3 runs");
    for again in [&far, six] {
        cluster.vrplab(again).expect(0).says("6 runs are queued");
    }

    cluster.wrap("squeue", &format!("{far_only}\necho 'no such cluster' >&2; exit 1"));
    cluster.vrplab(six).expect(2).says("If none of them is left, delete").says("far.cluster");
    fs::remove_file(&cluster.task_files("cluster")[0]).unwrap();
    cluster.vrplab(six).expect(0);
    fs::remove_dir_all(lab.path("bin")).unwrap();
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn tasks_run_the_build_that_submitted_them_and_status_tells_why_one_could_not() {
    let lab = lab_with("instances = ['*.vrp']\nproblem.customers = 12\nslurm.options = ['--hold']");
    let cluster = Cluster::start(&lab);
    let states = || column(&cluster.results("status e.toml"), "/status");
    cluster.vrplab("run e.toml --slurm").expect(0);
    fs::remove_file(&cluster.task_files("bin")[0]).unwrap();
    cluster.release_all();
    let status = cluster.vrplab("status e.toml").expect(0).prints("3 pending");
    status.says("the last tasks of 3 runs could not work").says("the program does not start");

    cluster.run("cp", &format!("{BINARY} rebuilt")).expect(0);
    let rebuilt = lab.path("rebuilt");
    cluster.vrplab_at(rebuilt.to_str().unwrap(), "run e.toml --slurm").expect(0).says("submitted 3 runs");
    assert_eq!(cluster.vrplab("status e.toml").stderr, "");
    fs::write(rebuilt, "#!/bin/sh\nexit 1\n").unwrap();
    fs::remove_file(&cluster.task_files("db")[0]).unwrap();
    cluster.release_all();
    assert_eq!(states().iter().filter(|state| *state == "optimal").count(), 2);
    cluster.vrplab("status e.toml").expect(0).says("the last tasks of 1 runs could not work").says(".db");

    cluster.vrplab("run e.toml --slurm --set slurm.options=[]").expect(0).says("submitted 1 runs");
    cluster.await_empty_queue();
    assert_eq!(states(), ["optimal"; 3]);
}

#[test]
fn each_task_asks_for_the_cpus_of_its_own_run() {
    let lab = lab_with(
        "slurm.array_size = 9\n[[instances]]\nfiles = '*.vrp'\n[[instances]]\nfiles = '*.vrp'\nseed = 2\nsolver.threads = 2",
    );
    let printed =
        lab.run("run e.toml --slurm --dry-run --set limits.memory=2G --set slurm.memory=1G").expect(0);
    printed
        .prints("'--array=0-2' '--cpus-per-task=1'")
        .prints("'--array=0-2' '--cpus-per-task=2'")
        .says("limits.memory is above slurm.memory");
}

#[test]
fn a_dry_run_prints_the_submission_and_a_missing_slurm_is_named() {
    let lab = Lab::with_experiment("[slurm]\narray_size = 2\nconcurrent = 1\naccount = 'a b'\nmemory = 500");
    let printed = lab.run("run e.toml --slurm --dry-run").expect(0);
    printed.prints("'--array=0-1%1'").prints("'--array=0-0%1'").prints("'--account=a b' '--mem=500'");
    assert!(!lab.path("store").exists());
    Running::start(lab.command("run e.toml --slurm").env("PATH", ""))
        .finish()
        .expect(2)
        .says("needs Slurm's commands");
}
