"""Which regions should keep a copy of what, where there is room for two copies of everything."""

from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
from numpy.typing import NDArray

MOST_COPIES = 5
ROOM_IN_COPIES = 2
# Of a region's reading a fragment, besides the one that is sure to.
READING_CHANCE = 0.25


class Cache:
    def __init__(self, fragments: int, delays: NDArray[np.int64]) -> None:
        random, regions = np.random.default_rng(1), len(delays)
        self.delays = delays
        self.sizes = np.ceil(random.lognormal(3, 1, fragments).clip(max=200)).astype(int)
        self.capacity = int(ROOM_IN_COPIES * self.sizes.sum() / regions)
        is_read = random.random((fragments, regions)) < READING_CHANCE
        is_read[np.arange(fragments), random.integers(0, regions, fragments)] = True
        self.read, self.readers = is_read.nonzero()
        popularity = random.lognormal(2, 1, fragments)[self.read]
        self.amounts = np.ceil(popularity * random.lognormal(1, 1, len(self.read))).astype(int)

    def problem(self) -> dict[str, Any]:
        rows = zip(self.readers.tolist(), self.read.tolist(), self.amounts.tolist(), strict=True)
        copies = {"min": 1, "max": MOST_COPIES}
        return {
            "sites": [{"name": str(s), "capacity": self.capacity} for s in range(len(self.delays))],
            "fragments": [
                {"name": str(j), "size": int(x), "copies": copies} for j, x in enumerate(self.sizes)
            ],
            "unit_cost": self.delays.tolist(),
            "access": [{"site": str(s), "fragment": str(j), "amount": amount} for s, j, amount in rows],
        }

    def cost(self, copies: list[list[int]]) -> float:
        """Of each fragment's sites. It is infinite if they break a rule."""
        is_held = np.zeros((len(self.sizes), len(self.delays)), bool)
        for fragment, sites in enumerate(copies):
            is_held[fragment, sites] = True
        if is_held.sum(axis=1).max() > MOST_COPIES or (self.sizes @ is_held).max() > self.capacity:
            return np.inf
        nearest = np.where(is_held[self.read], self.delays.T[self.readers], np.inf).min(axis=1)
        return float(self.amounts @ nearest)

    def linear_bound(self) -> float:
        """By HiGHS. The variables are the copies, fragment by region, and then the parts of each read."""
        sparse, fragments, regions, reads = scipy.sparse, len(self.sizes), len(self.delays), len(self.read)
        total, each = np.ones((1, regions)), sparse.eye_array(regions)
        of_read = sparse.eye_array(fragments, format="csr")[self.read]
        blocks = [
            [-sparse.kron(of_read, each), sparse.eye_array(reads * regions)],
            [sparse.kron(sparse.eye_array(fragments), total), None],
            [sparse.kron(self.sizes[None, :], each), None],
            [None, -sparse.kron(sparse.eye_array(reads), total)],
        ]
        limits = np.repeat([0, MOST_COPIES, self.capacity, -1], [reads * regions, fragments, regions, reads])
        serving = self.amounts[:, None] * self.delays.T[self.readers]
        costs = np.concatenate([np.zeros(fragments * regions), serving.ravel()])
        return float(scipy.optimize.linprog(costs, sparse.block_array(blocks), limits, bounds=(0, 1)).fun)
