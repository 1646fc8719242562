"""The public benchmark cases, read and checked without any of vrplab's code."""

from __future__ import annotations

import csv
import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The number of customers in each of Solomon's files; a case may keep fewer.
SOLOMON_SIZE = 100


@dataclass(frozen=True)
class Case:
    """An instance file under certain conventions. Costs are whole units of 1 / `scale`."""

    path: Path
    customers: int
    distance: str
    most_vehicles: int | None
    known_cost: int
    is_proven: bool

    @property
    def scale(self) -> int:
        return scale_of(self.distance)

    @property
    def suffix(self) -> str:
        return f"-{self.customers}" if self.path.parent.name == "solomon" and self.customers < SOLOMON_SIZE else ""

    @property
    def name(self) -> str:
        return self.path.stem + self.suffix

    @property
    def family(self) -> str:
        """A for A-n32-k5, C1_2 for C1_2_10, RC1 for RC101, and RC1-50 for its first 50 customers."""
        return re.sub(r"-n.*|_\d+$|\d\d$", "", self.path.stem) + self.suffix


@dataclass(frozen=True)
class Site:
    x: float
    y: float
    demand: int
    opens: int = 0
    closes: int = 0
    service: int = 0


def scale_of(distance: str) -> int:
    return {"round": 1, "trunc1": 10}[distance]


def all_cases() -> list[Case]:
    """Each row of the table of known costs whose file is in data/, with "at most" for its fleet."""
    files = {path.stem: path for path in (ROOT / "data").glob("*/*")}
    lines = (ROOT / "src/formats/known-costs.csv").read_text().splitlines()
    cases: dict[str, Case] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        if row["name"] in files:
            case = Case(
                path=files[row["name"]],
                customers=int(row["customers"]),
                distance=row["distance"],
                most_vehicles=int(row["vehicles"]) if row["vehicles"] else None,
                known_cost=round(float(row["cost"]) * scale_of(row["distance"])),
                is_proven=row["status"] == "optimal",
            )
            # Where fewer vehicles can be cheaper, there is a row for each rule.
            if row["fleet"] == "at-most" or case.name not in cases:
                cases[case.name] = case
    return list(cases.values())


class Problem:
    """The figures of a case. The depot is site 0."""

    def __init__(self, case: Case) -> None:
        self.case, self.has_windows = case, case.path.suffix == ".txt"
        text = case.path.read_text()
        self.capacity, sites = read_solomon(text, case.scale) if self.has_windows else read_vrplib(text)
        self.sites = sites[: case.customers + 1]

    def length(self, tail: int, head: int) -> int:
        dx, dy = self.sites[tail].x - self.sites[head].x, self.sites[tail].y - self.sites[head].y
        square = dx * dx + dy * dy
        # The instances that are truncated have whole coordinates, so that can be done exactly.
        return math.isqrt(100 * int(square)) if self.case.distance == "trunc1" else int(math.sqrt(square) + 0.5)

    def cost(self, routes: list[list[int]]) -> int:
        """Raises ValueError, with the cause, unless the routes are a solution."""
        if sorted(itertools.chain(*routes)) != list(range(1, len(self.sites))):
            raise ValueError("the routes do not visit each customer once")
        if len(routes) > (self.case.most_vehicles or len(routes)):
            raise ValueError(f"there are {len(routes)} routes")
        return sum(map(self.route_cost, routes))

    def route_cost(self, route: list[int]) -> int:
        if sum(self.sites[stop].demand for stop in route) > self.capacity:
            raise ValueError(f"route {route} is overloaded")
        arcs, clock = list(itertools.pairwise([0, *route, 0])), self.sites[0].opens
        for tail, head in arcs if self.has_windows else []:
            clock = max(clock + self.sites[tail].service + self.length(tail, head), self.sites[head].opens)
            if clock > self.sites[head].closes:
                raise ValueError(f"route {route} misses the window of {head}")
        return sum(itertools.starmap(self.length, arcs))


def read_solomon(text: str, scale: int) -> tuple[int, list[Site]]:
    """The capacity and the sites."""
    fleet, *rows = ([*map(int, words)] for words in map(str.split, text.splitlines()) if words and words[0].isdigit())
    return fleet[1], [Site(x, y, demand, *(scale * time for time in times)) for _, x, y, demand, *times in rows]


def read_vrplib(text: str) -> tuple[int, list[Site]]:
    """The same, of a file with coordinates whose first node is the depot."""
    words = text.replace(":", " ").split()

    def after(keyword: str, count: int) -> list[float]:
        return [float(word) for word in words[words.index(keyword) + 1 :][:count]]

    size = int(after("DIMENSION", 1)[0])
    points, demands = after("NODE_COORD_SECTION", 3 * size), after("DEMAND_SECTION", 2 * size)
    sites = [Site(points[3 * node + 1], points[3 * node + 2], int(demands[2 * node + 1])) for node in range(size)]
    return int(after("CAPACITY", 1)[0]), sites
