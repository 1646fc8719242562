"""A branching rule that prefers the edges at the depot, longest first."""

import random

import vrplab

draw = random.Random(2)
points = [(draw.randint(0, 100), draw.randint(0, 100)) for _ in range(13)]
instance = vrplab.Instance(coordinates=points, demands=[0] + [draw.randint(5, 30) for _ in points[1:]], capacity=70)


def depot_edges(flows: vrplab.Flows) -> list[list[vrplab.Arc]]:
    """Each candidate is a set of arcs. The solver passes over those whose flow is whole."""
    ends = sorted((head for tail, head in flows if tail == 0), key=lambda head: -instance.distances[0][head])
    return [[(0, customer), (customer, 0)] for customer in ends]


# Cuts and enumeration would close so small an instance at its root.
usual = vrplab.solve(instance, formulation="set-partitioning", cuts=[], enumeration=False)
own = vrplab.solve(instance, formulation="set-partitioning", cuts=[], enumeration=False, branching=depot_edges)
print(f"The usual rules prove {usual.objective} in {usual.nodes} nodes, and ours {own.objective} in {own.nodes}.")
