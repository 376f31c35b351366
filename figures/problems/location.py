"""How many copies of one fragment to keep, and where: p-median and uncapacitated facility location."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse.csgraph
from numpy.typing import NDArray


@dataclass(frozen=True)
class Location:
    service: NDArray[np.float64]
    """The cost of serving each customer, a column, from each facility, a row."""
    opening: NDArray[np.float64]
    medians: int | None
    """How many facilities there must be, if that is fixed. Each customer is then also a facility."""

    def problem(self) -> dict[str, Any]:
        facilities, customers = self.service.shape
        first_customer = 0 if self.medians else facilities
        costs = np.zeros((first_customer + customers,) * 2)
        costs[:facilities, first_customer:] = self.service
        names = [str(site) for site in range(len(costs))]
        fragment = {
            "name": "0",
            "size": 1,
            "copies": self.medians or {"min": 1, "max": facilities},
            "allow": names[:facilities],
            "site_cost": dict(zip(names, self.opening.tolist(), strict=False)),
        }
        return {
            "sites": [{"name": name} for name in names],
            "fragments": [fragment],
            "unit_cost": costs.tolist(),
            "access": [{"site": name, "fragment": "0", "amount": 1} for name in names[first_customer:]],
        }

    def cost(self, opened: list[int]) -> float:
        if self.medians not in (None, len(set(opened))):
            return np.inf
        return float(self.opening[opened].sum() + self.service[opened].min(axis=0).sum())


def read_medians(path: Path) -> Location:
    """OR-Library's format: a graph, in which the last line for an edge holds, and distances are by paths."""
    (vertices, _, medians), *edges = np.array(path.read_text("ascii").split(), int).reshape(-1, 3).tolist()
    lengths = np.zeros((vertices, vertices))
    for a, b, length in edges:
        lengths[a - 1, b - 1] = lengths[b - 1, a - 1] = length
    return Location(scipy.sparse.csgraph.shortest_path(lengths), np.zeros(vertices), medians)


def read_facilities(path: Path) -> Location:
    """OR-Library's format, whose capacities and demands play no part. A capacity may be a word."""
    words = path.read_text("ascii").split()
    facilities, customers = int(words[0]), int(words[1])
    head, rows = words[2 : 2 + 2 * facilities], np.array(words[2 + 2 * facilities :], float)
    return Location(rows.reshape(customers, 1 + facilities)[:, 1:].T, np.array(head[1::2], float), None)
