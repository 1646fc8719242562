import doctest
import itertools
import json
import re
import runpy
import subprocess
import sys

import pytest
from conftest import CHECKOUT, scattered

import vrplab


def example(name):
    return runpy.run_path(str(CHECKOUT / "examples" / f"{name}.py"), run_name="__main__")


def command(*words):
    return subprocess.check_output([sys.executable, "-m", "vrplab", *words, "--store=lab.db"], text=True)


def test_the_instance_example():
    # The truck pays 25 + 160 and the van 10 + 40. The far customer's penalty is 50.
    result = example("instance")["result"]
    assert (result.objective, sorted(result.route_types), result.left_out) == (285, [1, 2], [4])


def test_the_separator_example_raises_the_bound_and_ends_at_the_optimum():
    names = example("separator")
    without, root, whole = names["without"], names["root"], names["whole"]
    optimum = vrplab.solve(names["instance"]).objective
    assert without.root_bound + 40 < root.root_bound <= optimum
    assert (whole.status, whole.objective) == ("optimal", optimum)
    assert (without.user_cuts, root.user_cuts) == (None, "capacity_cuts")
    assert root.id != without.id
    vrplab.solve(names["instance"], cuts=[], certify=True, separator=names["capacity_cuts"], name="a", store="lab.db")
    (audit,) = json.loads(command("verify", "--json"))
    assert audit["verdict"] == "verified" and audit["proved_bound"] > without.root_bound + 40


def test_the_branching_example_takes_another_tree_to_the_optimum():
    names = example("branching")
    usual, own = names["usual"], names["own"]
    assert (own.status, own.objective, own.user_cuts) == ("optimal", usual.objective, None)
    assert own.nodes != usual.nodes and own.id != usual.id


def test_the_pricing_example_proves_a_near_bound():
    names = example("pricing")
    assert 0.9 * names["optimum"] < names["bound"] <= names["optimum"]


def test_the_subset_row_example_raises_the_bound_and_can_be_proved():
    names = example("subset_rows")
    instance, without, root = names["instance"], names["without"], names["root"]
    assert without.root_bound + 6 < root.root_bound <= 728
    vrplab.solve(instance, cuts=[], separator=names["subset_rows"], name="rows", proof=True, store="lab.db")
    (audit,) = json.loads(command("verify", "--json"))
    assert (audit["optimality_proved"], audit["proved_bound"]) == (True, 728)


def test_the_pricer_example_reaches_the_same_bound_by_other_ways():
    results = example("pricer")["results"]
    assert [result.root_bound for result in results] == pytest.approx([results[0].root_bound] * 3)
    assert len({result.counts["labels"] for result in results}) == 3


def test_the_tuning_example_can_repeat_its_best_trial():
    names = example("tuning")
    study = names["study"]
    assert names["effort"](study.best_trial) == study.best_value < max(trial.value for trial in study.trials)


def test_a_function_sees_its_node():
    instance, priced, branched = scattered(12), [], []

    def pricer(node):
        priced.append(node)
        return [[1, 1, 1], range(1, 13), []]

    def rule(flows, node=None):
        branched.append((flows, node))

    root = vrplab.solve(instance, pricer=pricer, cuts=[], root_only=True)
    # At the root's last step, the routes of the master cost what they earn, on their arcs as at their customers.
    node = priced[-1]
    assert sum(route.value * len(route.customers) for route in node.routes) == pytest.approx(12)
    for route in node.routes:
        arcs = list(itertools.pairwise([0, *route.customers, 0]))
        assert sum(node.reduced_costs[0][tail][head] for tail, head in arcs) == pytest.approx(0, abs=1e-3)
        earned = sum(node.duals[tail] for tail, _ in arcs)
        assert sum(instance.distances[tail][head] for tail, head in arcs) == pytest.approx(earned, abs=1e-3)
    whole = vrplab.solve(instance, branching=rule, cuts=[], enumeration=False)
    assert branched[0][1].depth == 0 < branched[-1][1].depth
    for flows, node in branched:
        assert root.root_bound - 1 < node.bound <= whole.objective
        leaving = sum(flow for (tail, _), flow in flows.items() if tail == 0)
        assert sum(route.value for route in node.routes) == pytest.approx(leaving)


def test_the_counted_limits_end_a_solve():
    instance, keys = scattered(16), {"cuts": [], "enumeration": False, "formulation": "set-partitioning"}
    limits = [{"work": 1e3}, {"nodes": 2}, {"gap": 5}]
    statuses = [vrplab.solve(instance, **keys, **limit).status for limit in limits]
    assert statuses == ["work-limit", "node-limit", "gap-limit"]
    vrplab.solve(instance, nodes=3, keep_trials=True, store="lab.db", **keys)
    assert vrplab.Store("lab.db").rows("SELECT * FROM branching_trials")


def test_the_manual_and_the_docstrings_run():
    assert doctest.testmod(vrplab) == (0, 4)
    subprocess.run([sys.executable, "-m", "vrplab", "init"], check=True)
    names = {}
    for page in ["python.md", "extending.md"]:
        blocks = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs" / page).read_text(), re.DOTALL)
        assert blocks
        exec("\n".join(blocks), names)


def test_own_duals_give_the_routes_worked_out_on_paper(kite):
    def priced(*duals, **more):
        return [
            (sorted(route.customers), route.cost, route.reduced_cost) for route in vrplab.price(kite, duals, **more)
        ]

    assert priced(0, 9, 9, 0)[0] == priced(0, 9, 9, 0, quick=True)[0] == ([1, 2], 16, -2)
    assert priced(-2, 9, 9, 0) == priced(0, 9, 9, 0, type_duals=[-2]) == []
    assert priced(0, 9, 9, 0, arc_duals={(0, 3): 5, (3, 0): 5})[0] == ([3], 6, -4)
    for duals, more, message in [
        ((0, 9), {}, "3 for the customers, but has 2"),
        ((0, 9, 9, float("nan")), {}, "sizes of the duals"),
        ((0, 9, 9, 1e300), {}, "sizes of the duals"),
        ((0, 9, 9, 0), {"arc_duals": {(0, 3): 5}}, "the same dual"),
        ((0, 9, 9, 0), {"arc_duals": {(0, 4): 5}}, "no arc"),
    ]:
        with pytest.raises(ValueError, match=message):
            priced(*duals, **more)


def test_a_stored_run_keeps_its_cuts_to_itself():
    instance = scattered(12)
    optimum = vrplab.solve(instance).objective
    # No solution is known yet that would show it to be wrong.
    wrong = vrplab.Cut({(0, customer): 1 for customer in range(1, 13)}, at_least=10)
    keys = {"store": "lab.db", "heuristic": False, "formulation": "set-partitioning"}
    with pytest.raises(ValueError, match="name="):
        vrplab.solve(instance, separator=lambda _: [wrong], **keys)
    misled = vrplab.solve(instance, separator=lambda _: [wrong], name="wrong", **keys)
    assert misled.objective > optimum
    assert "user" in set(vrplab.Store("lab.db").cuts(misled).family)
    for own in [{}, {"separator": lambda _: [], "name": "other"}]:
        warm = vrplab.solve(instance, warm_start=True, **keys, **own)
        assert (warm.objective, misled.id in warm.drew_on, warm.cut_counts.get("user")) == (optimum, True, None)
    assert [result.user_cuts for result in vrplab.Store("lab.db").results()] == ["wrong", None, "other"]
    assert [run["verdict"] for run in json.loads(command("verify", "--json"))] == ["unchecked", "verified", "verified"]
    assert f"rest on a user's cuts: {misled.id}" in command("status")


@pytest.mark.parametrize("store", [None, "lab.db"])
def test_a_separators_faults_are_exceptions(store):
    instance, keys = scattered(16), {"store": store, "cuts": [], "threads": 2}
    with pytest.raises(ZeroDivisionError) as caught:
        vrplab.solve(instance, separator=lambda _: 1 / 0, name="mended", **keys)
    assert caught.value.result.status == "interrupted"
    mended = vrplab.solve(instance, separator=lambda _: None, name="mended", **keys)
    assert (mended.objective, mended.resumed) == (728, store is not None)
    for cut, message in [
        (vrplab.Cut({(1, 2): 1}, at_least=2), "invalid cut"),
        (vrplab.Cut({(1, 17): 1}, at_most=2), r"the arc \(1, 17\)"),
        (vrplab.Cut({(1, 2): 0.5}, at_most=2), "whole number"),
        (vrplab.Cut({(1, 2): 1}), "either at_least or at_most"),
        (vrplab.Rank1Cut({1: 1 / 2, 2: 1 / 3}), "all halves, all thirds or all quarters"),
        (vrplab.Rank1Cut({1: 1 / 2, 17: 1 / 2}), "the customer 17"),
    ]:
        with pytest.raises(ValueError, match=message):
            vrplab.solve(instance, separator=lambda _, cut=cut: [cut], name=message, **keys)


def test_a_separators_fault_is_bad_input_also_when_no_retry_is_left(monkeypatch):
    monkeypatch.setenv("VRPLAB_LIMITS__RETRIES", "0")
    cut = vrplab.Cut({(1, 17): 1}, at_most=2)
    for _ in range(2):
        with pytest.raises(ValueError, match=r"the arc \(1, 17\)"):
            vrplab.solve(scattered(16), separator=lambda _: [cut], name="wrong", cuts=[], store="lab.db")
    assert [len(result.attempts) for result in vrplab.Store("lab.db").results()] == [1]


@pytest.mark.parametrize("store", [None, "lab.db"])
def test_a_proof_has_only_cuts_that_can_be_checked(store):
    names = example("separator")
    instance, keys = names["instance"], {"cuts": [], "store": store, "proof": "a.proof"}
    result = vrplab.solve(instance, separator=names["capacity_cuts"], name="capacity", **keys)
    instance.write("a.vrp")
    check = [sys.executable, "-m", "vrplab", "check", "a.vrp", "--proof", "a.proof", "--json"]
    assert json.loads(subprocess.check_output(check))["proved_bound"] == result.objective == 728
    assert result.cut_counts["user"] > 0
    strange = vrplab.Cut({(1, 2): 1, (3, 4): 2}, at_least=3)
    with pytest.raises(ValueError, match="a proof cannot have"):
        vrplab.solve(instance, separator=lambda _: [strange], name="strange", heuristic=False, **keys)
    with pytest.raises(ValueError, match="store="):
        vrplab.solve(instance, proof=True)
