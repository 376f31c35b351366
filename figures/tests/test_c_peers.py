"""The textbook searches find the optima of small problems whose matrices are not symmetric."""

import itertools
from pathlib import Path

import numpy as np
import pytest

from figures.c_peers import Annealing, RobustTabu
from figures.harness import Setup
from figures.problems import stated


@pytest.fixture
def setup(instances: Path) -> Setup:
    return Setup(instances, instances, Path("devns"), range(1, 2), 1)


def test_tabu_search_finds_the_optimum(setup: Setup) -> None:
    [path] = setup.files("qaplib/*.dat")
    assert RobustTabu(setup).solve(path, 1_000, 1)[1] == setup.best_known(path)


def test_annealing_finds_the_optimum(setup: Setup) -> None:
    random, sites, fragments = np.random.default_rng(1), "abc", "pqrstu"
    pairs = itertools.permutations(fragments, 2)
    problem: stated.Problem = {
        "sites": [{"name": name, "capacity": 5} for name in sites],
        "fragments": [{"name": name, "size": 1 + at % 3} for at, name in enumerate(fragments)],
        "unit_cost": [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
        "access": [{"site": "b", "fragment": name, "amount": random.integers(20)} for name in fragments],
        "traffic": [{"from": a, "to": b, "amount": random.integers(9)} for a, b in pairs],
    }
    placements = itertools.product(sites, repeat=len(fragments))
    optimum = min(stated.cost(problem, dict(zip(fragments, one, strict=True))) for one in placements)
    assert Annealing(setup).solve(problem, 0.3, 1)[1] == optimum
