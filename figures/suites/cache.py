"""Which regions should keep a copy of what, where there is room for two copies of everything."""

import json
from statistics import fmean
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
from numpy.typing import NDArray

from ..harness import Setup
from ..mapping import Sites
from ..results import Outcome, Run
from ..tables import Table

FRAGMENTS = (300, 1_000, 3_000)
SECONDS = 1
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


def measure(setup: Setup) -> Outcome:
    header = ["Fragments", "Time", "Cost over the LP's", "Bound under the LP's"]
    outcome, table, stated = Outcome(), Table("cache", header), setup.scratch / "cache.json"
    delays = Sites.read(*setup.files("real/cometbft-aws-latencies.csv")).distances
    for fragments in FRAGMENTS:
        cache = Cache(setup.scaled(fragments, 30), delays)
        stated.write_text(json.dumps(cache.problem()), "ascii")
        name, bound = f"{len(cache.sizes):,}", cache.linear_bound()
        results = [setup.solve(stated, seed, "--time-limit", SECONDS * setup.effort) for seed in setup.seeds]
        for seed, result in zip(setup.seeds, results, strict=True):
            outcome.record(
                Run(f"cache of {name}", "devns", seed, f"{SECONDS} s", result["seconds"], result["cost"])
            )
        cost, proved = (fmean(result[key] for result in results) for key in ("cost", "lower_bound"))
        # With few regions, every reader may have a copy at no cost.
        gaps = [f"{gap / max(bound, 1):.2%}" for gap in (cost - bound, bound - proved)]
        table.rows.append([name, f"{SECONDS} s", *gaps])
    outcome.tables.append(table)
    return outcome
