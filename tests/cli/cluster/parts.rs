//! One run on several tasks of a real Slurm. The oracle is the optimum of a plain solve.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cluster::{Cluster, ODD, lab_with};
use crate::lab::{Done, ENDLESS, LABOURED, Lab, Running, column, eventually, number};

/// Under `LABOURED` its tree takes some seconds, with a weak relaxation and slow branching. Solutions turn up only there.
const TREE: &str = "instances = ['scattered-30.vrp']\nslurm.parts = 2\nstore.checkpoint_seconds = 0.1\n\
    solver.ng_size = 2\nsolver.tuning.branching_finalists = 24";

struct Run<'a> {
    lab: &'a Lab,
    cluster: Cluster<'a>,
    /// The experiment with its options.
    experiment: String,
}

impl<'a> Run<'a> {
    fn new(lab: &'a Lab, options: &str) -> Self {
        Self { lab, cluster: Cluster::start(lab), experiment: format!("e.toml {options}") }
    }

    fn submit(&self, options: &str) -> Done {
        self.cluster.vrplab(&format!("run {} --slurm {options}", self.experiment)).expect(0)
    }

    fn status(&self) -> Value {
        self.cluster.results(&format!("status {}", self.experiment)).remove(0)
    }

    /// The run once so many of its parts are being worked on, and have saved.
    fn await_at_work(&self, parts: usize) -> Value {
        let is_at_work = |part: &&Value| part["status"] == "running" && number(&part["nodes"]) > 0.0;
        let count =
            |run: &Value| run["parts"]["open"].as_array().map(|open| open.iter().filter(is_at_work).count());
        eventually(|| {
            let run = self.status();
            assert_ne!(run["status"], "optimal", "the tree is too small for this test");
            (count(&run) == Some(parts)).then_some(run)
        })
    }

    fn file(&self, name: &str) -> PathBuf {
        self.cluster.task_files("parts")[0].join(name)
    }

    fn rows(&self, sql: &str) -> Vec<Value> {
        self.lab.rows_in(&format!("{ODD}/main.db"), sql)
    }

    /// Waits for the end of the tasks, and checks all that the store then has of the run.
    fn assert_ends_right(&self) -> Value {
        self.cluster.await_empty_queue();
        let (run, optimum) = (self.status(), &self.lab.results("run e.toml")[0]["objective"]);
        assert_eq!(
            [&run["status"], &run["objective"], &run["lower_bound"]],
            [&json!("optimal"), optimum, optimum]
        );
        let optimum = number(optimum);
        assert_eq!(
            self.rows(&format!("SELECT * FROM bounds WHERE lower_bound > {optimum}")),
            [json!(null); 0]
        );
        assert_eq!(self.rows("SELECT count(*) FROM attempts WHERE status = 'optimal'"), [json!([1])]);
        let nodes =
            "SELECT count(*), sum(outcome = 'open'), sum(parent NOT IN (SELECT node FROM nodes)) FROM nodes";
        assert_eq!(self.rows(nodes), [json!([run["nodes"], 0, 0])]);
        self.cluster.vrplab(&format!("verify {}", self.experiment)).expect(0).prints("1 verified");
        run
    }
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn two_tasks_prove_one_optimum_and_copies_merge_twice() {
    let lab = lab_with(TREE);
    let run = Run::new(&lab, LABOURED);
    run.submit("").says("submitted 2 tasks for 1 runs");
    let seen = run.await_at_work(2);
    run.cluster.run("scancel", "--signal=STOP --batch --partition=open").expect(0);
    assert_eq!(seen["status"], "running");
    let bounds = column(seen["parts"]["open"].as_array().unwrap(), "/subtree_bound");
    assert!(bounds.iter().all(|bound| bound.is_number()));
    run.submit("").says("1 runs are queued or running already");
    run.cluster.vrplab("status").expect(0).prints("subtree_bound");
    run.cluster.vrplab("verify").expect(0).prints("1 verified");
    assert_eq!(run.cluster.vrplab("store prune --json").json()["task_stores"], 0);
    assert_eq!(run.cluster.task_files("bin").len(), 1);

    // A copy that is taken in mid-flight, and one of the end whose parts nothing has gathered yet.
    let copy = |name: &str| Running::start(lab.command_of("cp", "-r").args([ODD, name])).finish();
    copy("early");
    run.cluster.run("scancel", "--signal=CONT --batch --partition=open").expect(0);
    run.cluster.await_empty_queue();
    copy("late").expect(0);
    let ended = run.assert_ends_right();
    let merged = |name: &str| {
        let advanced = lab.json(&format!("store merge {name}/main.db --store home.db"))["advanced"].clone();
        (advanced, lab.results(&format!("status {} --store home.db", run.experiment)).remove(0))
    };
    let (_, early) = merged("early");
    assert!(number(&early["lower_bound"]) <= number(&ended["objective"]));
    assert_eq!(merged("early"), (json!(0), early));
    assert_eq!(merged("late"), (json!(1), ended.clone()));
    for name in ["late", "early"] {
        assert_eq!(merged(name), (json!(0), ended.clone()));
    }
    Running::start(lab.command("store merge").arg(run.file("0.part")))
        .finish()
        .expect(2)
        .says("only one part");

    assert_eq!(run.cluster.vrplab("store prune --json").json()["task_stores"], 1);
    assert_eq!((run.cluster.task_files("parts").len(), run.status()), (0, ended));
    run.submit("").says("nothing to submit");
    run.submit("--rerun --set slurm.parts=3 --set slurm.options=[--hold]").says("submitted 3 tasks");
    assert_eq!(run.status()["status"], "pending");
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn the_other_task_takes_over_from_one_that_is_killed_and_a_local_run_waits() {
    let lab = lab_with(TREE);
    let run = Run::new(&lab, &format!("{LABOURED} --set solver.proof=true"));
    run.submit("");
    run.await_at_work(2);
    let job = run.cluster.queue("ArrayJobID").remove(0);
    run.cluster.run("scancel", &format!("--signal=KILL --full {job}_0")).expect(0);
    let waited = run.cluster.results(&format!("run {} --set limits.retries=7", run.experiment)).remove(0);
    assert_eq!(waited["attempts"], run.assert_ends_right()["attempts"]);
    assert_eq!(run.rows("SELECT DISTINCT config ->> '$.limits.retries' FROM attempts"), [json!([2])]);
    assert_eq!(run.cluster.results(&format!("verify {}", run.experiment))[0]["optimality_proved"], true);
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_part_whose_store_is_deleted_is_solved_again() {
    let lab = lab_with(TREE);
    let run = Run::new(&lab, LABOURED);
    run.submit("");
    run.await_at_work(2);
    fs::remove_file(run.file("1.part")).unwrap();
    run.await_at_work(2);
    fs::write(run.file("0.part"), "what a crash left".repeat(100)).unwrap();
    run.assert_ends_right();
    assert!(run.file("0.part.damaged").exists());
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_run_moves_to_the_cluster_and_back() {
    let lab = lab_with(TREE);
    let run = Run::new(&lab, LABOURED);
    let locally = |options: &str| run.cluster.results(&format!("run {} {options}", run.experiment)).remove(0);
    let before = locally("--set limits.seconds=0.2");
    assert_eq!(before["status"], "time-limit");
    run.submit("");
    run.await_at_work(2);
    run.cluster.run("scancel", "--partition=open").expect(0);
    run.cluster.await_empty_queue();
    let between = run.status();
    assert_eq!(between["status"], "interrupted");
    assert!(number(&between["nodes"]) > number(&before["nodes"]));
    assert!(number(&between["lower_bound"]) >= number(&before["lower_bound"]));
    assert_eq!(run.rows("SELECT nodes FROM results"), [json!([between["nodes"]])]);
    locally("");
    let ended = run.assert_ends_right();
    assert_eq!(ended["attempts"][0], before["attempts"][0]);
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn tasks_share_the_limit_on_time_and_a_submission_tops_them_up() {
    let lab = lab_with("slurm.parts = 2\nstore.checkpoint_seconds = 0.1");
    let run = Run::new(&lab, &format!("--set instances={ENDLESS}"));
    run.submit("--set limits.seconds=1");
    run.cluster.await_empty_queue();
    let stopped = run.status();
    assert_eq!(stopped["status"], "time-limit");
    assert!(number(&stopped["seconds"]) >= 1.0);
    run.submit("--set limits.seconds=1").says("nothing to submit");

    run.submit("").says("submitted 2 tasks");
    run.await_at_work(2);
    run.submit("--set slurm.parts=1").says("1 runs are queued or running already");
    run.submit("--set slurm.parts=3").says("submitted 1 tasks");
    run.await_at_work(3);
    run.cluster.run("scancel", "--partition=open").expect(0);
    run.cluster.await_empty_queue();

    // One task takes the gathered run on, and its parts are then out of date.
    let gathered = run.status();
    let limit = number(&gathered["seconds"]) + 0.5;
    run.submit(&format!("--set slurm.parts=1 --set limits.seconds={limit}")).says("submitted 1 runs");
    run.cluster.await_empty_queue();
    let alone = run.status();
    assert_eq!([&alone["status"], &alone["parts"]], [&json!("time-limit"), &json!(null)]);
    assert!(number(&alone["lower_bound"]) >= number(&gathered["lower_bound"]));
    assert!(number(&gathered["lower_bound"]) >= number(&stopped["lower_bound"]));
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn a_run_in_parts_at_its_memory_limit_goes_on_with_more() {
    let lab = lab_with("instances = ['scattered-30.vrp']\nslurm.memory = 2\nslurm.parts = 2");
    let run = Run::new(&lab, "");
    run.submit("");
    run.cluster.await_empty_queue();
    assert_eq!(run.status()["status"], "memory-limit");
    run.submit("").says("nothing to submit").says("raise slurm.memory");
    run.submit("--set slurm.memory=500");
    run.cluster.await_empty_queue();
    assert_eq!([&run.status()["status"], &run.status()["objective"]], [&json!("optimal"), &json!(701.0)]);
}

#[test]
fn a_dry_run_shows_the_tasks_of_each_run_and_parts_leave_its_identity_alone() {
    let lab = Lab::with_experiment("slurm.array_size = 99");
    let dry = |options: &str| lab.run(&format!("run e.toml --slurm --dry-run {options}"));
    dry("--set slurm.parts=4").expect(0).prints("'--array=0-11'");
    dry("--set slurm.parts=4 --set solver.root_only=true").expect(0).prints("'--array=0-2'");
    dry("--set slurm.parts=0").expect(2).says("slurm.parts: expected a whole number from 1 to 65535");
    assert_eq!(dry("--json --set slurm.parts=4").json(), dry("--json").json());
    assert!(!lab.path("store").exists());
}

#[test]
#[ignore = "needs Slurm: Debian's slurmctld, slurmd, slurm-client and munge"]
fn two_tasks_share_a_tree_and_a_proof_under_a_further_resource() {
    let lab = lab_with(&format!("{TREE}\nproblem.max_stops = 8"));
    let run = Run::new(&lab, &format!("{LABOURED} --set solver.proof=true"));
    run.submit("").says("submitted 2 tasks for 1 runs");
    run.assert_ends_right();
}
