import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import devns


def test_it_gives_what_the_command_gives(command, tmp_path):
    matrix = nx.to_scipy_sparse_array(nx.grid_2d_graph(20, 20), format="coo")
    matrix.data = np.random.default_rng(1).integers(1, 999, matrix.nnz) / 100
    scipy.io.mmwrite(tmp_path / "grid.mtx", matrix, symmetry="general")
    flags = (
        "--sites 2:3 --distances 1:10 --imbalance 0.1 --steps 2000 --seed 3 --threads 1 --output grid.part"
    )
    assert command("solve", "grid.mtx", *flags.split()).returncode == 0
    wanted = np.loadtxt(tmp_path / "grid.part", int)
    settings = {"imbalance": 0.1, "steps": 2000, "seed": 3, "threads": 1}
    for form in (
        matrix,
        matrix.tocsc(),
        scipy.sparse.lil_matrix(matrix),
        matrix.toarray(),
        nx.DiGraph(matrix),
    ):
        assert np.array_equal(devns.partition(form, (2, 3), distances=(1, 10), **settings), wanted)
    costs = 9 * (1 - np.kron(np.eye(3), np.ones((2, 2)))) + 1 - np.eye(6)
    assert np.array_equal(devns.partition(matrix, costs, **settings), wanted)


def test_cliques_stay_whole_in_the_order_of_the_nodes():
    ring, graph = nx.ring_of_cliques(4, 6), nx.Graph()
    graph.add_nodes_from(f"n{node}" for node in np.random.default_rng(2).permutation(24))
    graph.add_edges_from((f"n{a}", f"n{b}") for a, b in ring.edges)
    sites = dict(zip(graph, devns.partition(graph, 4), strict=True))
    assert sorted(len({sites[f"n{6 * clique + at}"] for at in range(6)}) for clique in range(4)) == [1] * 4
    assert set(sites.values()) == {0, 1, 2, 3}


def test_weights_come_from_an_attribute_and_parallel_edges_add_up():
    graph = nx.MultiGraph([(0, 1), (0, 1), (0, 1), (2, 3), (3, 3)])
    graph.add_edges_from([(1, 2), (3, 0)], bytes=9)
    by_count, by_bytes = devns.partition(graph, 2), devns.partition(graph, 2, weight="bytes")
    assert by_count[0] == by_count[1] != by_count[2]
    assert by_bytes[0] != by_bytes[1] == by_bytes[2]


@pytest.mark.parametrize("unit", [1, 1e-3])
def test_one_way_costs_and_two_resources_give_the_optimum(unit):
    rng = np.random.default_rng(3)
    sent, costs = rng.integers(0, 99, (7, 7)), np.array([[0, 1, 8], [5, 0, 2], [3, 9, 0]])
    sizes = np.array([[1, 2, 3, 1, 2, 3, 3], [4, 1, 1, 4, 1, 2, 2]]).T

    def cost(sites):
        fits = all((sizes[sites == site].sum(0) <= 6).all() for site in range(3))
        return (sent * costs[sites][:, sites]).sum() if fits else np.inf

    found = devns.partition(sent, costs, sizes=sizes * unit, imbalance=0.2)
    assert cost(found) == min(map(cost, np.array(list(itertools.product(range(3), repeat=7))))) < np.inf


def test_an_empty_graph_gives_an_empty_array():
    assert devns.partition(nx.Graph(), 2).shape == (0,)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"graph": "mesh.graph"}, TypeError, "a matrix or a networkx graph"),
        ({"graph": scipy.sparse.eye(2, 3)}, ValueError, "square"),
        ({"graph": [[0, np.nan], [1, 0]]}, ValueError, 'from 0 to 1: "NaN" is not a number'),
        ({"graph": [[0, 1], [-2, 0]]}, ValueError, 'from 1 to 0: "-2" is negative'),
        ({"graph": nx.Graph([(0, 1, {"weight": "5"})])}, TypeError, "real numbers"),
        ({"graph": scipy.sparse.coo_array((2**40, 2**40))}, ValueError, "more than the limit"),
        ({"sites": 0}, ValueError, "sites must be a whole number"),
        ({"sites": 2.5}, TypeError, "sites must be a whole number"),
        ({"sites": 5000}, ValueError, "limit of 2048"),
        ({"sites": (2, 2)}, ValueError, "one number for each level"),
        ({"sites": np.ones((2, 3))}, ValueError, "square"),
        ({"sites": [[0, np.inf], [1, 0]]}, ValueError, "the unit cost from 0 to 1"),
        ({"sites": np.ones((2, 2)), "distances": [1]}, ValueError, "for a hierarchy"),
        ({"imbalance": -1}, ValueError, "the imbalance"),
        ({"sizes": [1, 2, 3]}, ValueError, "each of 2 vertices"),
        ({"sizes": [1, -1]}, ValueError, "the size of vertex 1"),
        ({"sizes": [1, 9]}, ValueError, "no feasible placement: 1 fits on no site"),
    ],
)
def test_bad_input_is_named(changes, error, words):
    with pytest.raises(error, match=words):
        devns.partition(**{"graph": [[0, 1], [1, 0]], "sites": 2, **changes})
