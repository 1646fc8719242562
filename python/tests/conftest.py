"""These tests run against the installed wheel; `scripts/test-python` builds and installs it."""

import random
import signal
from pathlib import Path

import pytest

import vrplab

CHECKOUT = Path(__file__).resolve().parents[2]
INSTANCES = CHECKOUT / "configs" / "instances"

# A shell starts a background job with Ctrl-C ignored, and the tests that press it would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


def scattered(customers, seed=2, capacity=70):
    draw = random.Random(seed)
    points = [(draw.randint(0, 100), draw.randint(0, 100)) for _ in range(customers + 1)]
    demands = [0] + [draw.randint(5, 30) for _ in range(customers)]
    return vrplab.Instance(coordinates=points, demands=demands, capacity=capacity)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def kite():
    """Its distances are 5, 6 and 3 from the depot, and 5, 6 and 4 between customers. The optimum is 16 + 6."""
    return vrplab.Instance(coordinates=[(0, 0), (3, 4), (6, 0), (2, -2)], demands=[0, 4, 5, 6], capacity=10)


@pytest.fixture
def hard():
    """No test waits for its proof."""
    return scattered(150, capacity=250)
