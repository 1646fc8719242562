//! A sweep on a real Slurm of one node, which the test starts on loopback and stops again.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use rusqlite::Connection;
use serde_json::Value;

use crate::lab::{BINARY, Done, LABOURED, Lab, Running, column, eventually, number};

/// It must stay text in the job's name, in paths and in the batch script.
const ODD: &str = "=a <b> & c_d 5%j 'e' \"f\" $(touch expanded)";

struct Cluster<'a> {
    lab: &'a Lab,
    daemons: Vec<Running>,
}

impl<'a> Cluster<'a> {
    fn start(lab: &'a Lab) -> Self {
        let mut cluster = Self { lab, daemons: Vec::new() };
        let folder = lab.path("slurm").display().to_string();
        let word = |program, words| cluster.run(program, words).expect(0).stdout.trim().to_owned();
        let (user, host) = (word("id", "-un"), word("hostname", "-s"));
        let ports = [(); 2]
            .map(|()| TcpListener::bind("127.0.0.1:0").unwrap())
            .map(|port| port.local_addr().unwrap().port());
        let configuration = [
            "ClusterName=test".into(),
            format!("SlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={}\nSlurmdPort={}", ports[0], ports[1]),
            "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny".into(),
            format!("SlurmUser={user}\nSlurmdUser={user}\nAuthInfo=socket={folder}/munge.socket"),
            format!("StateSaveLocation={folder}\nSlurmdSpoolDir={folder}/spool"),
            format!("SlurmctldPidFile={folder}/slurmctld.pid\nSlurmdPidFile={folder}/slurmd.pid"),
            "ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nMpiDefault=none\nMailProg=/bin/true"
                .into(),
            "SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\nSlurmdParameters=config_overrides"
                .into(),
            "SchedulerParameters=sched_interval=1,batch_sched_delay=0\nReturnToService=2\nMaxArraySize=3"
                .into(),
            format!("NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000 State=UNKNOWN"),
            format!("PartitionName=closed Nodes={host} Default=YES State=INACTIVE"),
            format!("PartitionName=open Nodes={host} State=UP\n"),
        ];
        lab.write("slurm/slurm.conf", &configuration.join("\n"));
        fs::set_permissions(lab.path(""), fs::Permissions::from_mode(0o755)).unwrap();
        cluster.run("mungekey", &format!("--create --keyfile={folder}/munge.key")).expect(0);
        let files = ["key", "pid", "log", "seed"]
            .map(|kind| format!("--{kind}-file={folder}/munge.{kind}"))
            .join(" ");
        cluster
            .start_daemon("munged", &format!("--foreground --force --socket={folder}/munge.socket {files}"));
        eventually(|| lab.path("slurm/munge.socket").exists().then_some(()));
        cluster.start_daemon("slurmctld", &format!("-D -L {folder}/slurmctld.log"));
        cluster.start_daemon("slurmd", &format!("-D -L {folder}/slurmd.log"));
        eventually(|| cluster.run("sinfo", "--noheader --format=%T").stdout.contains("idle").then_some(()));
        cluster
    }

    fn command(&self, program: &str, words: &str) -> Command {
        let mut command = self.lab.command_of(program, words);
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
        command.env("SLURM_CONF", self.lab.path("slurm/slurm.conf")).env("PATH", path);
        command
    }

    fn run(&self, program: &str, words: &str) -> Done {
        Running::start(&mut self.command(program, words)).finish()
    }

    /// Its output goes to its log file. A pipe that nobody reads would fill up and block it.
    fn start_daemon(&mut self, program: &str, words: &str) {
        let mut command = self.command("sh", "-c");
        command.args(["exec \"$@\" >/dev/null 2>&1", "sh", program]).args(words.split(' '));
        self.daemons.push(Running::start(&mut command));
    }

    fn vrplab(&self, words: &str) -> Done {
        Running::start(self.command(BINARY, words).arg(format!("--store={ODD}/main.db"))).finish()
    }

    fn results(&self, words: &str) -> Vec<Value> {
        self.vrplab(&format!("{words} --json")).json().as_array().unwrap().clone()
    }

    fn await_empty_queue(&self) {
        eventually(|| self.run("squeue", "--noheader").expect(0).stdout.is_empty().then_some(()));
    }
}

impl Drop for Cluster<'_> {
    /// Jobs are not in their daemon's process group, so they are cancelled first.
    fn drop(&mut self) {
        if self.daemons.len() == 3 && self.run("scancel", "--partition=open").code == Some(0) {
            self.await_empty_queue();
        }
    }
}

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
    assert_eq!(cluster.results("report e.toml"), remote);
    let logs = fs::read_dir(lab.path(&format!("{ODD}/main.db-tasks"))).unwrap();
    assert_eq!(logs.filter(|file| file.as_ref().unwrap().path().extension().unwrap() == "log").count(), 8);
    assert!(!lab.path("expanded").exists());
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
