"""The search for copies on caches in cloud regions, beside the linear program."""

import json
from statistics import fmean

from ..harness import Setup, checked
from ..problems.cache import Cache
from ..problems.mapping import Sites
from ..results import Outcome, Run
from ..tables import Table

FRAGMENTS = (300, 1_000, 3_000)
LEAST_FRAGMENTS = 30
SECONDS = 1


def measure(setup: Setup) -> Outcome:
    header = ["Fragments", "Time", "Cost over the LP's", "Bound under the LP's"]
    outcome, table = Outcome(), Table("cache", header)
    delays = Sites.read(*setup.files("real/cometbft-aws-latencies.csv")).distances
    for fragments in FRAGMENTS:
        cache = Cache(setup.scaled(fragments, LEAST_FRAGMENTS), delays)
        stated = setup.save("cache.json", json.dumps(cache.problem()))
        name, bound, costs, proved = f"{len(cache.sizes):,}", cache.linear_bound(), [], []
        for seed in setup.seeds:
            result = setup.solve(stated, seed, "--time-limit", SECONDS * setup.effort)
            copies = [list(map(int, sites)) for sites in result["placement"].values()]
            costs.append(checked(cache.cost(copies), result["cost"]))
            proved.append(result["lower_bound"])
            outcome.record(
                Run(f"cache of {name}", "devns", seed, f"{SECONDS} s", result["seconds"], costs[-1])
            )
        # With few regions, every reader may have a copy at no cost.
        gaps = [f"{gap / max(bound, 1):.2%}" for gap in (fmean(costs) - bound, bound - fmean(proved))]
        table.rows.append([name, f"{SECONDS} s", *gaps])
    outcome.tables.append(table)
    return outcome
