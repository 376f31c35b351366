"""A cluster of three racks that has grown by a fifth, and is to be balanced by moving the least data."""

import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..harness import Setup
from ..results import Outcome, Run
from ..tables import Table

RACKS = 3
# Partitions, brokers in each rack, and the time limit if there is one.
FLEETS = [(1_000, 6, 1), (20_000, 60, 5), (100_000, 333, None), (1_000_000, 333, None)]
OLD_PART = 5 / 6
SIZE_BAND = 0.05
BALANCE = {"size": SIZE_BAND, "cpu": 0.1, "copies": 0.1, "primaries": 0.1}


class Fleet:
    """Each partition has a copy in each rack. Broker `b` is in rack `b % RACKS`."""

    def __init__(self, partitions: int, brokers_in_rack: int) -> None:
        random = np.random.default_rng(1)
        self.brokers = RACKS * brokers_in_rack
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
            "balance": BALANCE,
            "move_price": 1,
        }

    def least_data(self) -> float:
        """Data stays in its rack, which must fill its brokers up to the band and empty them down to it."""
        loads: NDArray[np.float64] = np.zeros(self.brokers)
        np.add.at(loads, self.today, self.sizes[:, None])
        above = (loads - loads.mean()).reshape(-1, RACKS)
        width = SIZE_BAND * loads.mean()
        shed, taken = ((sign * above - width).clip(min=0).sum(axis=0) for sign in (1, -1))
        return float(np.maximum(shed, taken).sum())


def measure(setup: Setup) -> Outcome:
    header = ["Partitions", "Sites", "Limit", "Imbalance", "Data over the least", "Waves"]
    outcome, table = Outcome(), Table("fleet", [*header, "Seconds", "Peak memory"])
    stated = setup.scratch / "fleet.json"
    for partitions, brokers_in_rack, seconds in FLEETS:
        fleet = Fleet(setup.scaled(partitions, 100), setup.scaled(brokers_in_rack, 6))
        stated.write_text(json.dumps(fleet.problem()), "ascii")
        limit = f"{seconds} s" if seconds else "none"
        flags = ["--time-limit", seconds * setup.effort] if seconds else []
        process = setup.devns("solve", stated, "--json", "--threads", 1, *flags)
        result, name = json.loads(process.output), f"{len(fleet.sizes):,}"
        outcome.record(Run(f"fleet of {name}", "devns", 1, limit, process.seconds, result["data_copied"]))
        excess = result["data_copied"] / fleet.least_data() - 1
        waves = len({step["wave"] for step in result["moves"]})
        quality = [f"{result['imbalance']:.2g}", f"{excess:.2%}", f"{waves:,}"]
        usage = [f"{process.seconds:.1f}", f"{process.megabytes:,.0f} MB"]
        table.rows.append([name, f"{fleet.brokers:,}", limit, *quality, *usage])
    outcome.tables.append(table)
    return outcome
