"""A separator of rounded capacity cuts, and what it does to the root bound of a run without cuts."""

import math
import random
from collections.abc import Iterator

import vrplab

draw = random.Random(2)
points = [(draw.randint(0, 100), draw.randint(0, 100)) for _ in range(17)]
instance = vrplab.Instance(coordinates=points, demands=[0] + [draw.randint(5, 30) for _ in points[1:]], capacity=70)


def capacity_cuts(flows: vrplab.Flows) -> Iterator[vrplab.Cut]:
    """Grows a set from each customer along the flow, until fewer routes enter it than its demand needs."""
    customers = range(1, instance.customers + 1)
    for first in customers:
        members, inside = [first], 0.0
        links = {other: 0.0 for other in customers if other != first}
        while links:
            for other in links:
                links[other] += flows.get((members[-1], other), 0) + flows.get((other, members[-1]), 0)
            members.append(max(links, key=links.__getitem__))
            inside += links.pop(members[-1])
            routes = math.ceil(sum(instance.demands[member] for member in members) / instance.capacity)
            if inside > len(members) - routes + 0.01:
                yield vrplab.Cut({(i, j): 1 for i in members for j in members}, at_most=len(members) - routes)
                break


without = vrplab.solve(instance, cuts=[], root_only=True)
root = vrplab.solve(instance, cuts=[], root_only=True, separator=capacity_cuts)
whole = vrplab.solve(instance, cuts=[], separator=capacity_cuts)
print(f"{root.cut_counts['user']} cuts raise the root bound from {without.root_bound:.1f} to {root.root_bound:.1f}.")
print(whole)
