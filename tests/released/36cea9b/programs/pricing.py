"""The pricer alone: a Lagrangian bound by the subgradient method, with no LP solver."""

import random

import vrplab

VEHICLES = 3

draw = random.Random(5)
points = [(draw.randint(0, 100), draw.randint(0, 100)) for _ in range(11)]
demands = [0] + [draw.randint(5, 30) for _ in points[1:]]
instance = vrplab.Instance(coordinates=points, demands=demands, capacity=70, vehicles=VEHICLES)

# The first dual is that of the row that counts the routes, and stays at zero.
duals = [0.0] * len(points)
bound = 0.0
for step in range(100):
    routes = vrplab.price(instance, duals, ng_size=8)
    # Each vehicle drives the route of least reduced cost, or stays at the depot.
    visits, reduced_cost = (routes[0].customers, routes[0].reduced_cost) if routes else ([], 0.0)
    bound = max(bound, sum(duals) + VEHICLES * reduced_cost)
    for customer in range(1, len(points)):
        duals[customer] += 10 * 0.96**step * (1 - VEHICLES * visits.count(customer))

optimum = vrplab.solve(instance).objective
print(f"The duals prove {bound:.1f}, and the optimum is {optimum}.")
