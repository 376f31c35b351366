"""Graphs on equal sites. Only a graph's attributes are used, so neither scipy nor networkx is imported."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Edges, Floats, assign, check_square, dense_edges, edges, floats
from ._progress import Progress


def partition(
    graph: Any,
    sites: int | Sequence[int] | ArrayLike,
    *,
    distances: Sequence[float] | None = None,
    imbalance: float = 0.03,
    sizes: ArrayLike | None = None,
    weight: str | None = "weight",
    time_limit: float | None = None,
    steps: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> NDArray[np.intp]:
    """Gives each vertex's site, from 0, so that the edges' weights times their unit costs add up to little.

    `graph` is a scipy sparse matrix or a dense one, whose entry `[i, j]` is sent from `i` to `j`. Or it is a
    networkx graph, whose vertices are taken in the order of `graph.nodes`, and whose edges weigh their
    attribute `weight`, or else 1. Loops are ignored.

    `sites` is a number of sites at distance 1; a hierarchy such as `(4, 2)` with `distances=(1, 10)`,
    innermost first; or a square matrix of unit costs. Each holds `1 + imbalance` times an even share of
    `sizes`, which has a number for each vertex, or a column of them for each resource. By default every size
    is 1.

    The other arguments are those of `solve`. It raises `ValueError` if the sizes cannot fit, and
    `RuntimeError` if no way to fit them was found.
    """
    options = _native.Options(time_limit=time_limit, steps=steps, seed=seed, threads=threads)
    topology = _topology(sites, distances, imbalance)
    vertices, (senders, receivers, amounts) = _edges(graph, weight)
    amounts = np.where(senders == receivers, 0.0, amounts)
    weights = [] if sizes is None else _columns(sizes, vertices)
    problem = _native.Problem.from_graph(vertices, (senders, receivers, amounts), weights, [], topology)
    return assign(problem, options, progress)[0]


def _topology(sites: Any, distances: Sequence[float] | None, imbalance: float) -> _native.Topology:
    numbers = floats("sites", sites)
    if numbers.ndim >= 2:
        check_square("sites", numbers.shape)
        if distances is not None:
            raise ValueError("distances are for a hierarchy; leave them out with a matrix of unit costs")
        return _native.Topology.matrix(numbers, imbalance)
    levels = list(sites) if numbers.ndim else [sites]
    if distances is None:
        distances = [] if numbers.ndim else [1]
    if floats("distances", distances).shape != (len(levels),):
        raise ValueError(f"distances must have one number for each level of sites, which has {len(levels)}")
    return _native.Topology.hierarchy(list(zip(levels, distances, strict=True)), imbalance)


def _edges(graph: Any, weight: str | None) -> tuple[int, Edges]:
    if hasattr(graph, "is_directed") and hasattr(graph, "nodes"):
        return len(graph), _networkx_edges(graph, weight)
    if hasattr(graph, "tocoo"):
        check_square("graph", graph.shape)
        entries = graph.tocoo()
        return graph.shape[0], edges(entries.row, entries.col, floats("graph", entries.data))
    if not isinstance(graph, list | tuple) and not hasattr(graph, "__array__"):
        raise TypeError(f"graph must be a matrix or a networkx graph, not {type(graph).__name__}")
    matrix = floats("graph", graph)
    check_square("graph", matrix.shape)
    return len(matrix), dense_edges(matrix)


def _networkx_edges(graph: Any, weight: str | None) -> Edges:
    number = {node: at for at, node in enumerate(graph.nodes)}
    senders, receivers, amounts = [], [], []
    for sender, receiver, attributes in graph.edges(data=True):
        senders.append(number[sender])
        receivers.append(number[receiver])
        amounts.append(attributes.get(weight, 1))
    if not graph.is_directed():
        senders, receivers, amounts = senders + receivers, receivers + senders, amounts + amounts
    return edges(senders, receivers, floats(f"the edges' {weight!r}", amounts))


def _columns(sizes: ArrayLike, vertices: int) -> list[Floats]:
    table = floats("sizes", sizes)
    if table.ndim not in (1, 2) or len(table) != vertices:
        raise ValueError(
            f"sizes must have a row for each of {vertices} vertices, but its shape is {table.shape}"
        )
    return [table] if table.ndim == 1 else [np.ascontiguousarray(column) for column in table.T]
