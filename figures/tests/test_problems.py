"""The costs and bounds by which the solvers are judged, on cases that are worked out by hand."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.csgraph

from figures.firmware import read_counts
from figures.harness import SetupError, checked
from figures.problems import families, stated
from figures.problems.cache import Cache
from figures.problems.fleet import Fleet
from figures.problems.mapping import Graph, Mapping, Sites


def test_a_wrong_claim_is_refused() -> None:
    assert checked(0.1 + 0.2, 0.3) == 0.1 + 0.2
    for recomputed in (1_000_001, math.inf):
        with pytest.raises(SetupError, match="claims a cost of 1000000"):
            checked(recomputed, 1_000_000)


def test_a_mapping_is_priced_by_its_hierarchy(tmp_path: Path) -> None:
    path = Graph.unweighted(4, np.arange(3), np.arange(1, 4))
    mapping = Mapping.saved("path", path, Sites.hierarchy((2, 1), (2, 10)), tmp_path)
    assert mapping.graph_file.read_text() == "4 3\n2\n1 3\n2 4\n3\n"
    assert [mapping.cost(np.array(sites)) for sites in ([0, 1, 2, 3], [0, 2, 1, 3])] == [12, 30]
    assert mapping.cost(np.array([0, 0, 1, 2])) == math.inf


@pytest.mark.parametrize(
    ("make", "degree"),
    [(families.grid, 5.4), (families.mesh, 6), (families.power_law, 6), (families.roads, 2.6)],
)
def test_a_generated_graph_is_simple_and_connected(make: Callable[[int], Graph], degree: float) -> None:
    graph = make(1_000)
    edges = scipy.sparse.csr_array((graph.weights, (graph.tails, graph.heads)), (1_000, 1_000))
    assert (graph.tails < graph.heads).all()
    assert (edges.max(), scipy.sparse.csgraph.connected_components(edges)[0]) == (1, 1)
    assert 2 * edges.nnz / 1_000 == pytest.approx(degree, abs=0.1)


def test_a_small_world_is_simple_and_has_hubs() -> None:
    graph = families.small_world(10_050)
    assert (graph.tails < graph.heads).all()
    degrees = np.bincount(np.concatenate([graph.tails, graph.heads]), minlength=10_050)
    assert len(degrees) == 10_050
    assert 7 < degrees.mean() < 8
    assert degrees.max() > 20 * degrees.mean()


def test_a_stated_problem_is_priced_and_its_rules_are_kept() -> None:
    problem: stated.Problem = {
        "sites": [{"name": name, "capacity": 3, "zone": zone} for name, zone in ("ax", "by", "cy")],
        "fragments": [{"name": "p", "size": 2, "current": "a"}, {"name": "q", "size": 2, "current": "b"}],
        "unit_cost": [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
        "access": [{"site": "b", "fragment": "p", "amount": 10}],
        "traffic": [{"from": "q", "to": "p", "amount": 100}],
        "move_price": 1_000,
    }
    placement = {"p": "a", "q": "c"}
    assert stated.cost(problem, placement) == 10 * 1 + 100 * 5 + 1_000 * 2 * 4
    assert stated.cost(problem, {"p": "a", "q": "a"}) == math.inf
    assert stated.cost(problem | {"max_moves": 0}, placement) == math.inf
    apart = problem | {"apart": [{"fragments": ["p", "q"], "level": "zone"}]}
    assert [stated.keeps_rules(apart, {"p": site, "q": "c"}) for site in "ab"] == [True, False]


def test_a_fleet_must_fill_its_new_brokers() -> None:
    fleet = Fleet(2, 2, {"size": 0.1})
    fleet.sizes, fleet.today = np.array([10, 10]), np.array([[0, 1, 2], [0, 1, 2]])
    even = np.array([[0, 1, 2], [3, 4, 5]])
    # Each old broker is 9 above the band, and each new one 9 below.
    assert (fleet.least_data(), fleet.imbalance(fleet.today)) == pytest.approx((27, 54 / 60))
    assert (fleet.data_moved(even), fleet.imbalance(even)) == (30, 0)
    assert fleet.data_moved(np.array([[0, 1, 2], [0, 3, 5]])) == math.inf


def test_a_cache_is_priced_by_the_nearest_copy_and_bounded() -> None:
    cache = Cache(2, np.array([[0, 7], [7, 0]]))
    cache.sizes, cache.capacity = np.array([1, 1]), 1
    cache.read, cache.readers, cache.amounts = np.array([0, 1]), np.array([0, 0]), np.array([5, 3])
    assert [cache.cost(copies) for copies in ([[0], [1]], [[1], [0]], [[0], [0]])] == [21, 35, math.inf]
    assert cache.linear_bound() == pytest.approx(21)


def test_the_firmwares_counts_are_those_of_narrow_cells() -> None:
    printed = "tabu step at size 20: 123 ns, Dsp, narrow\ntabu step at size 20: 456 ns, Dsp, wide\n"
    assert read_counts(printed) == {"Dsp": {("tabu step", 20): 123}}
