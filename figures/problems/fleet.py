"""A cluster of three racks that has grown by a fifth, and is to be balanced by moving the least data."""

import math
from typing import Any

import numpy as np

from .mapping import Whole

RACKS = 3
OLD_PART = 5 / 6
BALANCE = {"size": 0.05, "cpu": 0.1, "copies": 0.1, "primaries": 0.1}


class Fleet:
    """Each partition has a copy in each rack. Broker `b` is in rack `b % RACKS`.

    A placement has a row of brokers for each partition, the primary first.
    """

    def __init__(self, partitions: int, brokers_in_rack: int, balance: dict[str, float]) -> None:
        random = np.random.default_rng(1)
        self.brokers, self.balance = RACKS * brokers_in_rack, balance
        self.sizes = np.ceil(random.lognormal(4, 1, partitions).clip(max=1000)).astype(int)
        self.cpu = np.ceil(random.lognormal(2, 1, partitions).clip(max=100)).astype(int)
        racks = random.permuted(np.tile(np.arange(RACKS), (partitions, 1)), axis=1)
        self.today = racks + RACKS * random.integers(0, math.floor(OLD_PART * brokers_in_rack), racks.shape)

    def problem(self) -> dict[str, Any]:
        rows = enumerate(zip(self.sizes.tolist(), self.cpu.tolist(), self.today.tolist(), strict=True))
        return {
            "sites": [{"name": str(b), "zone": f"rack {b % RACKS}"} for b in range(self.brokers)],
            "fragments": [
                {"name": str(j), "size": size, "resources": {"cpu": cpu}, "current": list(map(str, today))}
                for j, (size, cpu, today) in rows
            ],
            "max_per_zone": 1,
            "balance": self.balance,
            "move_price": 1,
        }

    def loads(self, measure: str, placement: Whole) -> Whole:
        is_first = np.arange(RACKS) == 0
        needs = {"size": self.sizes[:, None], "cpu": self.cpu[:, None], "copies": 1, "primaries": is_first}
        weights = np.broadcast_to(np.asarray(needs[measure]), placement.shape)
        return np.bincount(placement.ravel(), weights.ravel(), self.brokers).astype(np.int64)

    def band(self, measure: str) -> tuple[float, float]:
        """Those of counts are rounded outward."""
        share = float(self.loads(measure, self.today).mean())
        low, high = share * (1 - self.balance[measure]), share * (1 + self.balance[measure])
        return (math.floor(low), math.ceil(high)) if measure in ("copies", "primaries") else (low, high)

    def imbalance(self, placement: Whole) -> float:
        """What lies outside the bands as a part of the total, summed over the measures."""
        loads = {measure: self.loads(measure, placement) for measure in self.balance}
        return float(
            sum(abs(x - x.clip(*self.band(measure))).sum() / x.sum() for measure, x in loads.items())
        )

    def data_moved(self, placement: Whole) -> float:
        """Infinite if a rack has two copies of a partition."""
        if (np.sort(placement % RACKS) != np.arange(RACKS)).any():
            return math.inf
        is_new = (placement[:, :, None] != self.today[:, None, :]).all(axis=2)
        return float(self.sizes @ is_new.sum(axis=1))

    def least_data(self) -> float:
        """Data stays in its rack, which must fill its brokers up to the band and empty them down to it."""
        loads, (low, high) = self.loads("size", self.today).reshape(-1, RACKS), self.band("size")
        shed, taken = (excess.clip(min=0).sum(axis=0) for excess in (loads - high, low - loads))
        return float(np.maximum(shed, taken).sum())


def placement_of(result: dict[str, Any]) -> Whole:
    """From devns's JSON result."""
    return np.array(list(result["placement"].values()), np.int64)
