"""Compiles and runs the textbook searches in programs/.

Each keeps its cost as a sum of deltas, so a wrong delta would show when that cost is checked.
"""

import math
from pathlib import Path

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from .harness import PROGRAMS, Setup, SetupError, checked, require_programs
from .problems import stated
from .problems.qap import Assignment


def compiled(setup: Setup, name: str) -> Path:
    require_programs("cc")
    program = setup.scratch / name
    setup.run("cc", "-O3", "-march=native", PROGRAMS / f"{name}.c", "-o", program, "-lm")
    return program


class RobustTabu:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.program = setup, compiled(setup, "robust_tabu")

    def solve(self, path: Path, steps: int, seed: int) -> tuple[float, float]:
        """The seconds and the cost."""
        seconds, claimed, *sites = self.setup.run(self.program, path, steps, seed).output.split()
        return float(seconds), checked(Assignment.read(path).cost(np.array(sites, np.intp)), float(claimed))


def write_arrays(problem: stated.Problem, path: Path) -> None:
    """As anneal.c reads them."""
    sites = {site["name"]: at for at, site in enumerate(problem["sites"])}
    fragments = {fragment["name"]: at for at, fragment in enumerate(problem["fragments"])}
    distance = np.array(problem["unit_cost"], float)
    if distance.diagonal().any():
        raise SetupError("anneal.c takes no unit cost within a site")
    read = np.zeros((len(fragments), len(sites)))
    for fragment, site, amount in stated.reads(problem):
        read[fragments[fragment], sites[site]] += amount
    rows = [(fragments[a], fragments[b], amount) for a, b, amount in stated.transfers(problem) if a != b]
    senders, receivers, amounts = np.reshape(rows, (-1, 3)).T
    sent = scipy.sparse.csr_array((amounts, (senders.astype(int), receivers.astype(int))), (len(read),) * 2)
    links = sent + sent.T
    sizes = [fragment["size"] for fragment in problem["fragments"]]
    capacities = [site["capacity"] for site in problem["sites"]]
    arrays: list[ArrayLike] = [
        [*read.shape, links.nnz],
        sizes,
        capacities,
        distance,
        distance.T,
        read @ distance.T,
    ]
    ends, partners = links.tocoo().coords
    arrays += [links.indptr, partners, sent[ends, partners], sent[partners, ends]]
    np.concatenate(arrays, axis=None, dtype=np.float64).tofile(path)


class Annealing:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.program = setup, compiled(setup, "anneal")

    def solve(self, problem: stated.Problem, seconds: float, seed: int) -> tuple[float, float]:
        """The seconds and the cost, which is infinite if nothing fitted. Capacities are its only rule."""
        path = self.setup.scratch / "arrays"
        write_arrays(problem, path)
        taken, claimed, *sites = self.setup.run(self.program, path, seconds, seed).output.split()
        if float(claimed) == math.inf:
            return float(taken), math.inf
        pairs = zip(problem["fragments"], map(int, sites), strict=True)
        placement = {fragment["name"]: problem["sites"][site]["name"] for fragment, site in pairs}
        return float(taken), checked(stated.cost(problem, placement), float(claimed))
