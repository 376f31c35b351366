"""The core's search for copies, which a controller runs, beside the linear program and published optima."""

from itertools import product
from statistics import fmean

from ..core_library import CoreLibrary
from ..harness import Setup, checked
from ..problems.cache import Cache
from ..problems.location import read_medians
from ..problems.mapping import Sites
from ..results import Outcome
from ..tables import Table

FRAGMENTS = (300, 1_000)
LEAST_FRAGMENTS = 30
MEDIANS = ("pmed5", "pmed10", "pmed15", "pmed18")
BUDGETS = {"1,000 steps": 1_000, "The default steps": None}


def measure(setup: Setup) -> Outcome:
    delays = Sites.read(*setup.files("real/cometbft-aws-latencies.csv")).distances
    paths = setup.files(*(f"pmed/{name}.txt" for name in MEDIANS))
    core, table = CoreLibrary(setup), Table("core", ["Problem", "Above", *BUDGETS])
    for fragments in FRAGMENTS:
        cache = Cache(setup.scaled(fragments, LEAST_FRAGMENTS), delays)
        problem, bound = cache.problem(), cache.linear_bound()
        row = [f"a cache of {len(cache.sizes):,} fragments", "the linear program's bound"]
        for steps in BUDGETS.values():
            answers = [core.solve(problem, seed, steps) for seed in setup.seeds]
            cost = fmean(checked(cache.cost(copies), claimed) for copies, claimed in answers)
            row.append(f"{(cost - bound) / max(bound, 1):.1%}")
        table.rows.append(row)
    medians = [(read_medians(path), setup.best_known(path)) for path in paths]
    row = [f"{len(paths)} p-median", "the optimum"]
    for steps in BUDGETS.values():
        ratios = []
        for (location, optimum), seed in product(medians, setup.seeds):
            [opened], claimed = core.solve(location.problem(), seed, steps)
            ratios.append(checked(location.cost(opened), claimed) / optimum)
        row.append(f"{fmean(ratios) - 1:.1%}")
    table.rows.append(row)
    return Outcome([table])
