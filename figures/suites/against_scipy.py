"""`devns.quadratic_assignment` beside scipy's FAQ on QAPLIB, on one thread and in the same time."""

import math
import time
from statistics import fmean, median

import numpy as np
import scipy.optimize
from threadpoolctl import threadpool_limits

from ..harness import Setup, checked, require_package
from ..problems.qap import Assignment
from ..results import Chart, Outcome, Run
from ..tables import Table

# With no seconds, FAQ runs once from its default start.
BUDGETS = {"one run of FAQ": 0, "0.1 s": 0.1}


def faq(problem: Assignment, seed: int, seconds: float) -> tuple[float, float]:
    """The time taken and the least cost. While time is left it starts again at random, as scipy advises."""
    options: dict[str, object] = {"rng": np.random.default_rng(seed)}
    least, start = math.inf, time.perf_counter()
    while least == math.inf or time.perf_counter() - start < seconds:
        found = scipy.optimize.quadratic_assignment(problem.traffic, problem.unit_costs, "faq", options)
        if found.fun < least:
            least, sites = found.fun, found.col_ind
        options["P0"] = "randomized"
    return time.perf_counter() - start, checked(problem.cost(sites), least)


def ours(problem: Assignment, seed: int, seconds: float) -> tuple[float, float]:
    # No other suite needs the package.
    import devns

    options, start = {"rng": seed, "time_limit": seconds, "threads": 1}, time.perf_counter()
    found = devns.quadratic_assignment(problem.traffic, problem.unit_costs, options=options)
    return time.perf_counter() - start, checked(problem.cost(found.col_ind), found.fun)


@threadpool_limits.wrap(limits=1)  # type: ignore[untyped-decorator]
def measure(setup: Setup) -> Outcome:
    require_package("devns")
    paths, outcome = setup.files("qaplib/*.dat"), Outcome()
    problems = {path: Assignment.read(path) for path in paths}
    # The first call of each loads code, which is no part of a search.
    faq(problems[paths[0]], 0, 0), ours(problems[paths[0]], 0, 0)
    header = ["Time", "FAQ's gap", "devns's gap", "devns is cheaper", "tied", "dearer", "Its time over FAQ's"]
    table = Table("scipy", header)
    for budget, seconds in BUDGETS.items():
        their_gaps, our_gaps, times = [], [], []
        for path, problem in problems.items():
            pairs = []
            for seed in setup.seeds:
                theirs = Run(path.stem, "FAQ", seed, budget, *faq(problem, seed, seconds * setup.effort))
                own = Run(path.stem, "devns", seed, budget, *ours(problem, seed, theirs.seconds))
                pairs.append((outcome.record(theirs).cost, outcome.record(own).cost))
                times.append(own.seconds / theirs.seconds)
            their_gap, our_gap = np.mean(pairs, axis=0) / setup.best_known(path) - 1
            their_gaps.append(their_gap)
            our_gaps.append(our_gap)
        signs = np.sign(np.subtract(our_gaps, their_gaps)).tolist()
        counts = [str(signs.count(sign)) for sign in (-1, 0, 1)]
        means = [f"{fmean(their_gaps):.2%}", f"{fmean(our_gaps):.2%}"]
        table.rows.append([budget, *means, *counts, f"{median(times):.2f}"])
    return Outcome([table], [Chart("scipy", outcome.runs)], outcome.runs)
