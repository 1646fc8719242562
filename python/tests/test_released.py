"""What the releases wrote keeps working from Python. `tests/released/README.md` says what each file is."""

import json
import runpy
import shutil
from pathlib import Path

import pytest
from conftest import CHECKOUT

import vrplab

RELEASED = CHECKOUT / "tests" / "released"
FIRST, SECOND = "afe2994", "36cea9b"
FIGURES = ["id", "status", "objective", "lower_bound", "routes", "nodes", "seconds"]


def program(name):
    return runpy.run_path(str(RELEASED / SECOND / "programs" / f"{name}.py"))


def unpack(release):
    shutil.copytree(RELEASED / release, ".", dirs_exist_ok=True)


def printed(name):
    return json.loads(Path(f"{name}.json").read_text(encoding="utf-8"))


def assert_as_printed(results, runs):
    assert runs
    now = [[getattr(result, figure) for figure in FIGURES] for result in results]
    assert now == [[run[figure] for figure in FIGURES] for run in runs]


@pytest.mark.parametrize(
    ("name", "optima"),
    [
        ("instance", {"result": 285}),
        ("separator", {"whole": 728}),
        ("branching", {"usual": 578, "own": 578}),
    ],
)
def test_a_released_program_proves_its_optimum(name, optima):
    names = program(name)
    for variable, optimum in optima.items():
        assert (names[variable].status, names[variable].objective) == ("optimal", optimum)


def test_the_released_pricing_program_proves_a_valid_bound():
    names = program("pricing")
    assert names["optimum"] == 437
    assert 0.9 * 437 < names["bound"] <= 437


@pytest.mark.parametrize("release", [FIRST, SECOND])
def test_a_store_keeps_its_results_and_solves_nothing_again(release):
    unpack(release)
    assert_as_printed(vrplab.run("warm.toml", store="store.db"), printed("warm"))
    assert_as_printed(vrplab.Store("store.db").results(), printed("all"))


def test_a_call_finds_the_run_with_every_tuning_key():
    unpack(SECOND)
    run = printed("finished")[-1]
    instance = vrplab.read("villages-32.vrp", customers=12)
    assert_as_printed([vrplab.solve(instance, tuning=run["config"]["solver"]["tuning"], store="store.db")], [run])


def test_a_call_finishes_a_stopped_tree():
    unpack(SECOND)
    run = printed("stopped")[-1]
    instance = vrplab.read("depots-16.csv", capacity=60)
    result = vrplab.solve(instance, proof=True, cuts=[], enumeration=False, heuristic=False, store="store.db")
    assert (result.id, result.resumed, result.status, result.objective) == (run["id"], True, "optimal", 573)
    assert vrplab.Store("store.db").rows(f"SELECT node FROM nodes WHERE run = '{run['id']}' AND depth = 0") == [
        {"node": 1}
    ]
