"""Routes that meet their limits exactly, in figures that no double holds. The oracle counts in fractions."""

import itertools
import random
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import vrplab

pytestmark = pytest.mark.filterwarnings("ignore:.*no feasible route is lost")

MINUTES = {"s": Fraction(1, 60), "min": Fraction(1), "h": Fraction(60)}
KILOGRAMS = {"g": Fraction(1, 1000), "kg": Fraction(1), "t": Fraction(1000), "lb": Fraction("0.45359237")}


def arcs(route):
    return itertools.pairwise([0, *route, 0])


@dataclass
class Case:
    distances: list
    times: list
    demands: list
    service: list
    windows: list
    vehicles: int
    capacity: Fraction = Fraction(0)
    duration: Fraction = Fraction(0)

    def load(self, route):
        return sum(self.demands[stop] for stop in route)

    def least_duration(self, route):
        """None if the route misses a window."""
        legs = [(self.service[tail] + self.times[tail][head], self.windows[head]) for tail, head in arcs(route)]
        driven = itertools.accumulate(time for time, _ in legs)
        now = departure = min(closes - time for time, (_, (_, closes)) in zip(driven, legs, strict=True))
        for time, (opens, closes) in legs:
            now = max(now + time, opens)
            if now > closes:
                return None
        return now - departure if departure >= self.windows[0][0] else None

    def cost(self, routes):
        """None if they are no solution."""
        durations = [self.least_duration(route) for route in routes]
        if None in durations or max(durations) > self.duration or max(map(self.load, routes)) > self.capacity:
            return None
        return sum(self.distances[tail][head] for route in routes for tail, head in arcs(route))

    def optimum(self):
        size = len(self.demands) - 1
        costs = (
            self.cost([order[start:end] for start, end in itertools.pairwise([0, *cuts, size])])
            for order in itertools.permutations(range(1, size + 1))
            for count in range(self.vehicles)
            for cuts in itertools.combinations(range(1, size), count)
        )
        return min(cost for cost in costs if cost is not None)


def tight_case(draw):
    """Draws routes, and then limits that they only just meet."""
    size, parts = draw.randint(3, 5), draw.choice([[3], [7], [3, 7, 60]])

    def figure(most):
        return Fraction(draw.randint(1, most), draw.choice(parts))

    def row(zero, most):
        return [Fraction(0) if place == zero else figure(most) for place in range(size)]

    times, distances = ([row(tail, 30) for tail in range(size)] for _ in range(2))
    order, length = draw.sample(range(1, size), size - 1), draw.randint(2, size - 1)
    routes = [order[first : first + length] for first in range(0, len(order), length)]
    service, start = row(0, 5), figure(500)
    windows = [(start * draw.randint(0, 1), start)] * size
    for route in routes:
        now = start
        for tail, head in arcs(route):
            now += service[tail] + times[tail][head]
            if head == 0:
                windows[0] = windows[0][0], max(windows[0][1], now)
            else:
                opens = draw.choice([start, now, now + figure(20)])
                now = max(now, opens)
                windows[head] = opens, now + draw.choice([0, 0, 10])
    case = Case(draw.choice([distances, times]), times, row(0, 20), service, windows, len(routes))
    return replace(case, capacity=max(map(case.load, routes)), duration=max(map(case.least_duration, routes)))


def as_lists(case, _):
    return vrplab.Instance(
        demands=case.demands,
        distances=case.distances,
        times=None if case.times is case.distances else case.times,
        windows=case.windows,
        service_times=case.service,
        vehicle_types=[{"count": case.vehicles, "capacity": case.capacity, "max_duration": case.duration}],
    )


def as_file(case, _):
    def section(name, rows, *, numbered):
        lines = ([node] * numbered + [float(figure) for figure in row] for node, row in enumerate(rows, 1))
        return f"{name}_SECTION\n" + "".join(" ".join(map(str, line)) + "\n" for line in lines)

    Path("case.vrp").write_text(
        f"VEHICLES: {case.vehicles}\nCAPACITY: {float(case.capacity)}\nVEHICLES_MAX_DURATION: {float(case.duration)}\n"
        + section("EDGE_WEIGHT", case.distances, numbered=False)
        + ("" if case.times is case.distances else section("TRAVEL_TIME", case.times, numbered=False))
        + section("DEMAND", zip(case.demands), numbered=True)
        + section("SERVICE_TIME", zip(case.service), numbered=True)
        + section("TIME_WINDOW", case.windows, numbered=True)
    )
    return vrplab.read("case.vrp")


def as_table(case, draw):
    """Each column, the matrix of times and the duration have a unit of their own."""
    sizes, ids = {**MINUTES, **KILOGRAMS, "km": 1}, [f"p{place}" for place in range(len(case.demands))]

    def write(name, headings, rows, units):
        cells = ([str(float(own / sizes[unit])) for own, unit in zip(row, units, strict=True)] for row in rows)
        lines = [headings, *([label, *row] for label, row in zip(ids, cells, strict=True))]
        Path(name).write_text("".join(",".join(line) + "\n" for line in lines))

    units = draw.choices(list(KILOGRAMS), k=2) + draw.choices(list(MINUTES), k=3)
    names = zip(["demand", "capacity", "ready", "due", "service"], units, strict=True)
    places = zip(case.demands, case.windows, case.service, strict=True)
    rows = [(demand, case.capacity, *window, service) for demand, window, service in places]
    write("case.csv", ["id", *(f"{name} ({unit})" for name, unit in names)], rows, units)
    travel, duration = draw.choices(list(MINUTES), k=2)
    write("distances.csv", ["km", *ids], case.distances, ["km"] * len(ids))
    write("times.csv", [travel, *ids], case.times, [travel] * len(ids))
    fleet = [{"count": case.vehicles, "max_duration": f"{float(case.duration / sizes[duration]):.18f} {duration}"}]
    return vrplab.read("case.csv", distances="distances.csv", times="times.csv", vehicle_types=fleet)


@pytest.mark.parametrize("given", [as_lists, as_file, as_table])
def test_exact_ties_keep_their_optimum(given):
    rounded = 0
    for seed in range(100):
        draw = random.Random(seed)
        case = tight_case(draw)
        instance = given(case, draw)
        result, optimum = vrplab.solve(instance), case.optimum()
        assert result.status == "optimal", seed
        assert case.cost(result.routes) == optimum, seed
        # Each of at most eight arcs costs its nearest millionth.
        assert result.objective == pytest.approx(float(optimum), abs=4e-6), seed
        rounded += any("no feasible route is lost" in warning for warning in instance.warnings)
    assert rounded > 80


@pytest.mark.parametrize("capacity", [2, Decimal(2), 1500])
def test_thirds_fill_a_vehicle_of_any_size(capacity):
    points = [(0, 0), (3, 4), (6, 0), (2, -2)]
    instance = vrplab.Instance(coordinates=points, demands=[0] + [2 / 3] * 3, capacity=capacity, vehicles=1)
    assert vrplab.solve(instance).objective == 17


def test_digits_that_could_matter_are_warned_of():
    with pytest.warns(UserWarning, match="passes its capacity by less than 0.000003"):
        vrplab.Instance(coordinates=[(0, 0), (3, 4), (6, 0)], demands=[0, 0.5, 0.5 + 1e-10], capacity=1)
