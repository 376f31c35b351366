"""Balancing grown clusters of up to a million partitions, beside a lower bound on the data to move."""

import json

from ..harness import Setup, checked
from ..problems.fleet import BALANCE, Fleet, placement_of
from ..results import Outcome, Run
from ..tables import Table

# Partitions, brokers in each rack, and the time limit if there is one.
FLEETS = [(1_000, 6, 1), (20_000, 60, 5), (100_000, 333, None), (1_000_000, 333, None)]
LEAST_PARTITIONS = 100
LEAST_BROKERS = 6


def measure(setup: Setup) -> Outcome:
    header = ["Partitions", "Sites", "Limit", "Imbalance", "Data over the least", "Waves"]
    outcome, table = Outcome(), Table("fleet", [*header, "Seconds", "Peak memory"])
    for partitions, brokers, seconds in FLEETS:
        fleet = Fleet(
            setup.scaled(partitions, LEAST_PARTITIONS), setup.scaled(brokers, LEAST_BROKERS), BALANCE
        )
        stated = setup.save("fleet.json", json.dumps(fleet.problem()))
        limit = f"{seconds} s" if seconds else "none"
        flags = ["--time-limit", seconds * setup.effort] if seconds else setup.default_limit()
        process = setup.devns("solve", stated, "--json", "--threads", 1, *flags)
        result, name = json.loads(process.output), f"{len(fleet.sizes):,}"
        placement = placement_of(result)
        # The plan's stopovers come on top of what the placement moves.
        data = max(checked(fleet.data_moved(placement), result["data_moved"]), result["data_copied"])
        outcome.record(Run(f"fleet of {name}", "devns", 1, limit, process.seconds, data))
        waves = len({step["wave"] for step in result["moves"]})
        quality = [f"{fleet.imbalance(placement):.2g}", f"{data / fleet.least_data() - 1:.2%}", f"{waves:,}"]
        usage = [f"{process.seconds:.1f}", f"{process.megabytes:,.0f} MB"]
        table.rows.append([name, f"{fleet.brokers:,}", limit, *quality, *usage])
    outcome.tables.append(table)
    return outcome
