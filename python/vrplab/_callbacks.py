"""What a solve gives to the caller's functions, and what it takes from them."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from . import _values

Arc: TypeAlias = tuple[int, int]
"""A tail and a head. Every depot is 0, and the customers count from 1."""

Flows: TypeAlias = dict[Arc, float]
"""The flow of a fractional solution on each arc that has any."""


class Cut(NamedTuple):
    """An inequality on the sum of `coefficients[arc]` times the flow of the arc. All figures are whole.

    Give either `at_least` or `at_most`. Every solution of the instance must satisfy it.
    """

    coefficients: Mapping[Arc, int]
    at_least: int | None = None
    at_most: int | None = None


class Progress(NamedTuple):
    """Where a solve stands. Its time and its nodes are summed over resumptions."""

    seconds: float
    lower_bound: float | None
    objective: float | None
    nodes: int
    open_nodes: int
    phase: str


Separator: TypeAlias = Callable[[Flows], Iterable[Cut] | None]
BranchingRule: TypeAlias = Callable[[Flows], Iterable[Iterable[Arc]] | None]


class Callbacks(NamedTuple):
    progress: Callable[[Progress], object] | None
    separator: Separator | None
    branching: BranchingRule | None

    def answer(self, question: str) -> str:
        """Answers the solver. Both sides speak JSON, since it may be in another process."""
        ((kind, content),) = json.loads(question).items()
        if kind == "progress":
            return json.dumps(self._wants_to_stop(Progress(**content)))
        flows = {(tail, head): flow for tail, head, flow in content}
        if kind == "cuts" and self.separator is not None:
            return json.dumps([_cut(cut) for cut in _listed("the separator's answer", self.separator(flows))])
        candidates = _listed("the branching rule's answer", self.branching(flows) if self.branching else None)
        return json.dumps([[arc_of(arc) for arc in _values.items("a candidate", arcs)] for arcs in candidates])

    def _wants_to_stop(self, progress: Progress) -> bool:
        try:
            if self.progress is not None:
                self.progress(progress)
        except StopIteration:
            return True
        return False


def _listed(name: str, answer: Any) -> list[Any]:
    return [] if answer is None else [answer] if isinstance(answer, Cut) else _values.items(name, answer)


def arc_of(arc: Any) -> Arc:
    try:
        tail, head = arc
    except (TypeError, ValueError):
        raise ValueError(f"an arc must be a tail and a head, not {arc!r:.50}") from None
    if type(tail) is int and type(head) is int and 0 <= tail < 2**32 and 0 <= head < 2**32:
        return tail, head
    return _values.index("the tail of an arc", tail), _values.index("the head of an arc", head)


def _cut(cut: Any) -> dict[str, Any]:
    if not isinstance(cut, Cut) or not isinstance(cut.coefficients, Mapping):
        raise ValueError(f"a separator must return a list of vrplab.Cut({{arc: coefficient}}, ...), not {cut!r:.50}")
    if (cut.at_least is None) == (cut.at_most is None):
        raise ValueError("a cut needs either at_least or at_most")
    sign, side = (1, cut.at_least) if cut.at_most is None else (-1, cut.at_most)
    terms = [(arc_of(arc), sign * _values.whole("a coefficient", own)) for arc, own in cut.coefficients.items()]
    return {"terms": terms, "at_least": sign * _values.whole("the right-hand side of a cut", side)}
