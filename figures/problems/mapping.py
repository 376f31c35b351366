"""A graph to be placed on equal sites. Every solver's answer is priced here, apart from all of them."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Self, TypeAlias

import numpy as np
import scipy.sparse
import scipy.spatial
from numpy.typing import NDArray

from ..harness import SetupError

Whole: TypeAlias = NDArray[np.int64]

IMBALANCE = 0.03
# Of an uneven graph.
LARGEST_SIZE = 8
HEAVIEST_EDGE = 100


@dataclass(frozen=True)
class Graph:
    """Each undirected edge is there once."""

    tails: Whole
    heads: Whole
    weights: Whole
    sizes: Whole

    @classmethod
    def unweighted(cls, vertices: int, tails: Whole, heads: Whole) -> Self:
        return cls(tails, heads, np.ones_like(tails), np.ones(vertices, np.int64))

    @classmethod
    def read(cls, path: Path) -> Self:
        """A METIS file without weights."""
        lines = [line.split() for line in path.read_text("ascii").splitlines() if not line.startswith("%")]
        vertices, edges, *flags = map(int, lines[0])
        lists = lines[1 : vertices + 1]
        tails = np.repeat(np.arange(len(lists)), [len(neighbours) for neighbours in lists])
        heads = np.array([int(word) - 1 for neighbours in lists for word in neighbours])
        if any(flags) or len(heads) != 2 * edges:
            raise SetupError(f"{path} has weights, or is not whole; give an unweighted METIS graph")
        return cls.unweighted(vertices, tails[tails < heads], heads[tails < heads])

    @classmethod
    def geometric(cls, vertices: int, degree: int) -> Self:
        """Random points in a square, each joined to about `degree` that are nearest."""
        tree = scipy.spatial.KDTree(np.random.default_rng(vertices).random((vertices, 2)))
        pairs = tree.query_pairs(math.sqrt(degree / (math.pi * vertices)), output_type="ndarray")
        return cls.unweighted(vertices, pairs[:, 0], pairs[:, 1])

    def uneven(self) -> Self:
        """With uniform sizes and log-uniform weights."""
        random = np.random.default_rng(len(self.sizes))
        sizes = random.integers(1, LARGEST_SIZE, len(self.sizes), endpoint=True)
        return replace(
            self, sizes=sizes, weights=(HEAVIEST_EDGE ** random.random(len(self.tails))).astype(int)
        )

    def write(self, path: Path) -> None:
        """As a METIS file, with weights only if any is not 1."""
        upper = scipy.sparse.csr_array((self.weights, (self.tails, self.heads)), (len(self.sizes),) * 2)
        both = upper + upper.T
        is_weighted = bool((self.weights != 1).any() or (self.sizes != 1).any())
        entries = np.column_stack([both.indices + 1, both.data] if is_weighted else [both.indices + 1])
        with path.open("w", encoding="ascii") as file:
            print(len(self.sizes), len(self.tails), *(["011"] if is_weighted else []), file=file)
            for size, (start, end) in zip(self.sizes, pairwise(both.indptr.tolist()), strict=True):
                numbers = ([size] if is_weighted else []) + entries[start:end].ravel().tolist()
                file.write(" ".join(map(str, numbers)) + "\n")


@dataclass(frozen=True)
class Sites:
    distances: Whole
    levels: tuple[tuple[int, int], ...] = ()
    """If it is a hierarchy: each level's parts and the distance between them, innermost first."""

    @classmethod
    def hierarchy(cls, *levels: tuple[int, int]) -> Self:
        distances = np.zeros((1, 1), np.int64)
        for parts, distance in levels:
            is_apart = np.kron(1 - np.eye(parts, dtype=np.int64), np.ones_like(distances))
            distances = np.where(is_apart, distance, np.tile(distances, (parts, parts)))
        return cls(distances, levels)

    @classmethod
    def read(cls, path: Path) -> Self:
        """A matrix with names along both edges. An edge has no direction, so the longer delay counts."""
        rows = [line.split(",")[1:] for line in path.read_text("utf-8").splitlines()[1:]]
        delays = np.array(rows).astype(np.int64)
        np.fill_diagonal(delays, 0)
        return cls(np.maximum(delays, delays.T))

    def write(self, path: Path) -> None:
        """As a CSV file of unit costs."""
        lines = [["from/to", *(f"s{site}" for site in range(len(self.distances)))]]
        lines += [[f"s{site}", *map(str, row)] for site, row in enumerate(self.distances)]
        path.write_text("".join(",".join(line) + "\n" for line in lines), "ascii")


@dataclass(frozen=True)
class Mapping:
    name: str
    graph: Graph
    sites: Sites
    graph_file: Path
    sites_file: Path

    @classmethod
    def saved(cls, name: str, graph: Graph, sites: Sites, folder: Path) -> Self:
        mapping = cls(name, graph, sites, folder / "problem.graph", folder / "sites.csv")
        graph.write(mapping.graph_file)
        sites.write(mapping.sites_file)
        return mapping

    def cost(self, placement: Whole) -> float:
        """Infinite if a site is overfull."""
        graph, distances = self.graph, self.sites.distances
        capacity = (1 + IMBALANCE) * math.ceil(graph.sizes.sum() / len(distances))
        if len(placement) != len(graph.sizes):
            raise SetupError(f"a placement of {self.name} has {len(placement)} vertices")
        if np.bincount(placement, graph.sizes).max() > capacity:
            return math.inf
        return float(graph.weights @ distances[placement[graph.tails], placement[graph.heads]])
