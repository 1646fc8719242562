"""Builds an instance with a mixed fleet in memory, reads its figures back, and solves it."""

import vrplab

instance = vrplab.Instance(
    coordinates=[(0, 0), (30, 40), (60, 0), (0, -20), (-90, 120)],
    demands=[0, 4, 5, 6, 1],
    penalties=[None, None, None, None, 50],
    vehicle_types=[
        {"name": "van", "capacity": 6, "fixed_cost": 10},
        {"name": "truck", "count": 1, "capacity": 10, "fixed_cost": 25},
    ],
)
print(f"From the depot to customer 1 it is {instance.distances[0][1]}.")

result = vrplab.solve(instance, seconds=60)
print(f"{result.status} at {result.objective}: {result.routes} by types {result.route_types}, not {result.left_out}")
