"""What a second thread brings to each search."""

import json
from statistics import fmean

from ..harness import Setup, checked
from ..problems import stated
from ..problems.qap import Assignment
from ..results import Outcome, Run
from ..tables import Table

THREADS = (1, 2)
STEPS_INSTANCE = "qaplib/tai100a.dat"
STEPS_SECONDS = 1
TARGET_INSTANCE = "gqap/30-20-95.txt"
TARGET_SECONDS = 5
# The time to a target varies widely, so it gets this many times the seeds.
TARGET_SEEDS = 3
FRAGMENTS = 100_000
LEAST_FRAGMENTS = 1_000
SITES = 100
CLUSTER_SECONDS = 3


def measure(setup: Setup) -> Outcome:
    [dense], [tight] = setup.files(STEPS_INSTANCE), setup.files(TARGET_INSTANCE)
    best, fragments = setup.best_known(tight), setup.scaled(FRAGMENTS, LEAST_FRAGMENTS)
    cluster = setup.generate("cluster", "--fragments", fragments, "--sites", SITES)
    problem = json.loads(cluster.read_text("utf-8"))
    titles = [
        f"{dense.stem}: steps per second, in all",
        f"GQAP {tight.stem}: seconds to the best known, up to {TARGET_SECONDS}",
        f"`cluster`, {fragments:,} on {SITES} sites: cost in {CLUSTER_SECONDS} s",
        "the same: peak memory",
    ]
    outcome, columns = Outcome(), []
    for threads in THREADS:
        solver, speeds, times = f"devns on {threads}", [], []
        for seed in setup.seeds:
            result = setup.solve(dense, seed, "--time-limit", STEPS_SECONDS * setup.effort, threads=threads)
            speeds.append(threads * result["steps"] / result["seconds"])
        for seed in range(1, TARGET_SEEDS * len(setup.seeds) + 1):
            limits = ("--time-limit", TARGET_SECONDS * setup.effort, "--target", best)
            result = setup.solve(tight, seed, *limits, threads=threads)
            times.append(result["seconds"])
            cost = Assignment.read(tight).cost_of(result)
            outcome.record(Run(tight.stem, solver, seed, "to the best known", times[-1], cost))
        limit = CLUSTER_SECONDS * setup.effort
        process = setup.devns("solve", cluster, "--json", "--threads", threads, "--time-limit", limit)
        result = json.loads(process.output)
        cost = checked(stated.cost(problem, result["placement"]), result["cost"])
        outcome.record(Run("cluster", solver, 1, f"{CLUSTER_SECONDS} s", process.seconds, cost))
        speed, memory = f"{round(fmean(speeds), -3):,.0f}", f"{process.megabytes:,.0f} MB"
        columns.append([speed, f"{fmean(times):.2f}", f"{cost:,.0f}", memory])
    rows = [list(row) for row in zip(titles, *columns, strict=True)]
    outcome.tables.append(Table("threads", ["Threads", *map(str, THREADS)], rows))
    return outcome
