"""Adds the stores to a release's folder, with what its binary prints of them.

    store.py BINARY RELEASE

The folder has the instances, the experiments and `queries.sql`. An attempt records its host and its processor, so
run this where they have neutral names.
"""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

BINARY, RELEASE = (Path(word).resolve() for word in sys.argv[1:])
STORE = Path("store/vrplab.db")
FINISHED = ["quickstart", "warm", "finished", "delta"]
# What `vrplab` needs to hear from Slurm's commands. The tasks are then started from here.
SLURM = {"sbatch": "echo 1", "squeue": "", "scontrol": "echo MaxArraySize = 1001"}


def vrplab(words):
    return json.loads(subprocess.check_output([BINARY, *words.split(), "--json"]))


def keep(name, value):
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    (RELEASE / f"{name}.json").write_text(text.replace('},{"instance"', '},\n{"instance"') + "\n")


def is_where_its_class_says(run):
    if run["status"] != "time-limit":
        return False
    if "in the tree" in run["class"]:
        return run["nodes"] > 2
    return "before the root" in run["class"] or run["nodes"] == 1 and run["lower_bound"] > 0


def stop(table):
    """Tries longer and longer limits on a copy of the store, and keeps the first that stops the run in its place."""
    Path("one.toml").write_text(f'name = "stopped"\n[[instances]]{table}')
    limits = [1e-6] if "before the root" in table else [0.005 * 1.2 ** (step % 30) for step in range(90)]
    for seconds in limits:
        shutil.copy(STORE, "trial.db")
        if is_where_its_class_says(*vrplab(f"run one.toml --store trial.db --set limits.seconds={seconds:.6f}")):
            return shutil.move("trial.db", STORE)
    sys.exit(f"no limit stops this run in its place:{table}")


def make_store():
    for name in FINISHED:
        vrplab(f"run {name}.toml")
    for table in Path("stopped.toml").read_text().split("[[instances]]")[1:]:
        stop(table)
    shutil.copy(STORE, RELEASE / "store.db")


def print_store():
    for name in [*FINISHED, "stopped"]:
        keep(name, vrplab(f"status {name}.toml"))
    keep("all", vrplab("status"))
    keep("verify", vrplab("verify"))
    keep("summary", vrplab("report delta.toml --only summary"))
    keep(
        "counts",
        {
            name: count
            for name, count in vrplab("store info").items()
            if "bytes" not in name and name != "schema_version"
        },
    )
    with closing(sqlite3.connect(STORE)) as store:
        queries = Path("queries.sql").read_text().split(";\n")[:-1]
        keep("queries", [store.execute(query).fetchall() for query in queries])
    proved = next(run for run in vrplab("status finished.toml") if run["class"] == "two depots, with a proof")
    vrplab(f"store export {proved['id']} --output out")
    keep("export", {file.name: json.loads(file.read_text()) for file in sorted(Path("out").glob("*.json"))})
    shutil.copytree("out", RELEASE / "exported", ignore=shutil.ignore_patterns("*.json"), dirs_exist_ok=True)
    keep("check", vrplab("check out/instance.vrp out/solution.sol --proof out/proof.jsonl"))
    print("The stopped runs end at", [run["objective"] for run in vrplab("run stopped.toml")])


def make_parts():
    Path("bin").mkdir()
    for name, answer in SLURM.items():
        Path("bin", name).write_text(f"#!/bin/sh\n{answer}\n")
        Path("bin", name).chmod(0o755)
    os.environ["PATH"] = f"{Path('bin').resolve()}:{os.environ['PATH']}"
    subprocess.run([BINARY, *"run parts.toml --slurm --store parts/store.db".split()], check=True)
    folder = Path("parts/store.db-tasks")
    (script,) = folder.glob("*.sh")
    tasks = [subprocess.Popen(["sh", script], env=os.environ | {"SLURM_ARRAY_TASK_ID": index}) for index in "01"]
    while not any(folder.glob("*.parts/1.part")):
        assert all(task.poll() is None for task in tasks), "the tree is too small to share"
        time.sleep(0.005)
    time.sleep(0.04)
    for task in tasks:
        task.terminate()
    for task in tasks:
        task.wait()
    shutil.rmtree(RELEASE / "parts", ignore_errors=True)
    shutil.copytree("parts", RELEASE / "parts", ignore=shutil.ignore_patterns("array-*", "*.bin", "*locks", "*.memory"))
    keep("parts", vrplab("status parts.toml --store parts/store.db"))
    print("The run in parts ends at", vrplab("run parts.toml --store parts/store.db")[0]["objective"])


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    for pattern in ["*.vrp", "*.csv", "*.toml", "*.sql"]:
        for file in RELEASE.glob(pattern):
            shutil.copy(file, ".")
    make_store()
    print_store()
    make_parts()
