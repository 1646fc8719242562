"""A separator of subset-row cuts: of three customers, at most one route visits two or more.

It is also a plugin: `solver.plugins.separator = "subset_rows.py:subset_rows"`.
"""

import itertools
import random

import vrplab


def subset_rows(flows: vrplab.Flows, node: vrplab.Node, most: int = 20) -> list[vrplab.Rank1Cut]:
    """Tries each three customers of the fractional routes, and gives the `most` violated cuts."""
    routes = [route for route in node.routes if route.value < 0.999]
    customers = sorted({customer for route in routes for customer in route.customers})
    activity = {
        rows: sum(route.value * (sum(map(route.customers.count, rows)) // 2) for route in routes)
        for rows in itertools.combinations(customers, 3)
    }
    violated = sorted((rows for rows in activity if activity[rows] > 1.01), key=activity.__getitem__, reverse=True)
    return [vrplab.Rank1Cut(dict.fromkeys(rows, 1 / 2)) for rows in violated[:most]]


if __name__ == "__main__":
    draw = random.Random(2)
    points = [(draw.randint(0, 100), draw.randint(0, 100)) for _ in range(17)]
    instance = vrplab.Instance(coordinates=points, demands=[0] + [draw.randint(5, 30) for _ in points[1:]], capacity=70)

    without = vrplab.solve(instance, cuts=[], root_only=True)
    # With a share of zero, cutting goes on for as long as it raises the bound.
    tuning = {"root_tailing_share": 0.0, "enumerated_tailing_share": 0.0}
    root = vrplab.solve(instance, cuts=[], root_only=True, separator=subset_rows, tuning=tuning)
    print(f"The cuts raise the root bound from {without.root_bound:.1f} to {root.root_bound:.1f}.")
