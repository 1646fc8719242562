//! A real Slurm of one node, which a test starts on loopback and stops again.

pub mod by_hand;
mod parts;
mod slurm;

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use rusqlite::Connection;
use serde_json::Value;

use crate::lab::{BINARY, Done, Lab, Running, eventually};

/// It must stay text in the job's name, in paths and in the batch script.
pub const ODD: &str = "=a <b> & c_d 5%j 'e' \"f\" $(touch expanded)";

pub struct Cluster<'a> {
    lab: &'a Lab,
    daemons: Vec<Running>,
    /// Variables that the user has exported, for `vrplab` alone.
    pub exported: Vec<(&'static str, &'static str)>,
}

impl<'a> Cluster<'a> {
    pub fn start(lab: &'a Lab) -> Self {
        let mut cluster = Self { lab, daemons: Vec::new(), exported: Vec::new() };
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
            "SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU_Memory\nSlurmdParameters=config_overrides"
                .into(),
            "SchedulerParameters=sched_interval=1,batch_sched_delay=0\nReturnToService=2\nMaxArraySize=3"
                .into(),
            "PreemptType=preempt/partition_prio\nPreemptMode=REQUEUE\nDefMemPerCPU=200".into(),
            "SlurmctldParameters=preempt_send_user_signal".into(),
            format!("NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000 State=UNKNOWN"),
            format!("PartitionName=closed Nodes={host} Default=YES State=INACTIVE"),
            format!("PartitionName=open Nodes={host} State=UP PriorityTier=1 GraceTime=600"),
            format!("PartitionName=urgent Nodes={host} State=UP PriorityTier=2\n"),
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

    pub fn command(&self, program: &str, words: &str) -> Command {
        let mut command = self.lab.command_of(program, words);
        let path = format!("{}:{}:/usr/sbin", self.lab.path("bin").display(), std::env::var("PATH").unwrap());
        command.env("SLURM_CONF", self.lab.path("slurm/slurm.conf")).env("PATH", path);
        command
    }

    pub fn run(&self, program: &str, words: &str) -> Done {
        Running::start(&mut self.command(program, words)).finish()
    }

    /// Its output goes to its log file. A pipe that nobody reads would fill up and block it.
    fn start_daemon(&mut self, program: &str, words: &str) {
        let mut command = self.command("sh", "-c");
        command.args(["exec \"$@\" >/dev/null 2>&1", "sh", program]).args(words.split(' '));
        self.daemons.push(Running::start(&mut command));
    }

    pub fn vrplab(&self, words: &str) -> Done {
        self.vrplab_at(BINARY, words)
    }

    pub fn vrplab_at(&self, binary: &str, words: &str) -> Done {
        let mut command = self.command(binary, words);
        command.arg(format!("--store={ODD}/main.db")).envs(self.exported.iter().copied());
        Running::start(&mut command).finish()
    }

    /// Puts a script before one of Slurm's commands, which it can call as `real`.
    pub fn wrap(&self, program: &str, script: &str) {
        let name = format!("bin/{program}");
        self.lab.write(
            &name,
            &format!("#!/bin/sh\nreal() {{ PATH=${{PATH#*:}} {program} \"$@\"; }}\n{script}\n"),
        );
        fs::set_permissions(self.lab.path(&name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// One field of each task in the queue.
    pub fn queue(&self, field: &str) -> Vec<String> {
        let listed = self.run("squeue", &format!("--noheader --array --partition=open --Format={field}"));
        listed.expect(0).stdout.split_whitespace().map(String::from).collect()
    }

    /// Lets the held tasks run, and waits for their end.
    pub fn release_all(&self) {
        let mut jobs = self.queue("ArrayJobID");
        jobs.sort();
        jobs.dedup();
        self.run("scontrol", &format!("release {}", jobs.join(","))).expect(0);
        self.await_empty_queue();
    }

    /// The files in the task folder that have this extension.
    pub fn task_files(&self, extension: &str) -> Vec<PathBuf> {
        let files = fs::read_dir(self.lab.path(&format!("{ODD}/main.db-tasks"))).unwrap();
        files.map(|file| file.unwrap().path()).filter(|path| path.extension().unwrap() == extension).collect()
    }

    /// The memory limit of the last attempt at the store's only run, in MiB.
    pub fn memory_limit(&self) -> f64 {
        self.vrplab("status").expect(0);
        let store = Connection::open(self.lab.path(&format!("{ODD}/main.db"))).unwrap();
        store.query_row("SELECT memory_limit / 1048576.0 FROM runs", [], |row| row.get(0)).unwrap()
    }

    pub fn results(&self, words: &str) -> Vec<Value> {
        self.vrplab(&format!("{words} --json")).json().as_array().unwrap().clone()
    }

    pub fn await_empty_queue(&self) {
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

/// A lab whose `e.toml` has these settings, and sends its tasks to the open partition.
pub fn lab_with(settings: &str) -> Lab {
    let lab = Lab::new();
    lab.write("e.toml", &format!("slurm.partition = 'open'\n{settings}"));
    lab
}
