"""The files of QAPLIB and the GQAP set, and their cost apart from any solver."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..harness import SetupError, checked


@dataclass(frozen=True)
class Assignment:
    traffic: NDArray[np.float64]
    unit_costs: NDArray[np.float64]
    site_costs: NDArray[np.float64]
    sizes: NDArray[np.float64]
    capacities: NDArray[np.float64]

    @classmethod
    def read(cls, path: Path) -> Self:
        """The two formats are told apart by how many numbers they have."""
        numbers = np.array(path.read_text("ascii").split(), float)
        m, n = (int(number) for number in numbers[:2])
        # Some files of Drezner and Taillard have the optimum after the size.
        if len(numbers) - 2 * m * m in (1, 2):
            traffic, unit_costs = numbers[-2 * m * m :].reshape(2, m, m)
            return cls(traffic, unit_costs, np.zeros((m, m)), np.ones(m), np.ones(m))
        ends = np.cumsum([3, m * m, n * n, m * n, m, n])
        if len(numbers) != ends[-1]:
            raise SetupError(f"{path} is neither a QAPLIB nor a GQAP file")
        head, traffic, unit_costs, site_costs, sizes, capacities = np.split(numbers, ends[:-1])
        matrices = head[2] * traffic.reshape(m, m), unit_costs.reshape(n, n), site_costs.reshape(m, n)
        return cls(*matrices, sizes, capacities)

    def cost(self, sites: NDArray[np.intp]) -> float:
        """Infinite if a site is overfull."""
        if (np.bincount(sites, self.sizes, len(self.capacities)) > self.capacities).any():
            return math.inf
        sent = self.traffic * self.unit_costs[np.ix_(sites, sites)]
        return float(sent.sum() + self.site_costs[np.arange(len(sites)), sites].sum())

    def cost_of(self, result: dict[str, Any]) -> float:
        """Checks devns's JSON result, which counts sites from 1."""
        sites = np.array([int(site) - 1 for site in result["placement"].values()])
        return checked(self.cost(sites), result["cost"])
