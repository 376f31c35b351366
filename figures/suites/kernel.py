"""Steps of tabu search per second, for each kernel that the CPU has, beside a textbook search in C."""

from functools import partial
from pathlib import Path
from statistics import median
from typing import Protocol

from ..c_peers import RobustTabu
from ..harness import Setup
from ..problems.qap import Assignment
from ..results import Chart, Outcome, Run
from ..tables import Table

INSTANCES = ("tai50a", "tai100a", "sko100a", "tai100b")
# The speed is that of the longest run. The others are for the chart.
STEPS = (1_000, 10_000, 100_000)
PEER_STEPS = (1_000, 10_000)
LEAST_STEPS = 10
PEER = "textbook C"
# By the one that `auto` chooses.
KERNELS = {
    "avx512": ("avx512", "avx2", "scalar"),
    "avx2": ("avx2", "scalar"),
    "neon": ("neon", "scalar"),
    "scalar": ("scalar",),
}


class Search(Protocol):
    def __call__(self, path: Path, steps: int, seed: int) -> tuple[float, float]:
        """The seconds and the cost."""


def ours(setup: Setup, kernel: str, path: Path, steps: int, seed: int) -> tuple[float, float]:
    result = setup.solve(path, seed, "--algorithm", "tabu", "--steps", steps, "--kernel", kernel)
    # A run that is proved optimal may end early, which must not count as speed.
    return result["seconds"] * steps / max(result["steps"], 1), Assignment.read(path).cost_of(result)


def measure(setup: Setup) -> Outcome:
    paths, outcome = setup.files(*(f"qaplib/{name}.dat" for name in INSTANCES)), Outcome()
    paths.sort(key=lambda path: INSTANCES.index(path.stem))
    searches: dict[str, Search] = {PEER: RobustTabu(setup).solve}
    for kernel in KERNELS[setup.solve(paths[0], 1, "--steps", 1)["kernel"]]:
        searches[kernel] = partial(ours, setup, kernel)

    def speed(solver: str, path: Path, seed: int) -> float:
        for full in PEER_STEPS if solver == PEER else STEPS:
            steps = setup.scaled(full, LEAST_STEPS)
            run = outcome.record(
                Run(path.stem, solver, seed, f"{steps} steps", *searches[solver](path, steps, seed))
            )
        return steps / run.seconds

    rows = {solver: [solver if solver == PEER else f"`{solver}`"] for solver in searches}
    for path in paths:
        # The solvers take turns, so that a slow minute slows them all.
        rounds = [{solver: speed(solver, path, seed) for solver in searches} for seed in setup.seeds]
        speeds = {solver: median(speeds[solver] for speeds in rounds) for solver in searches}
        for solver, row in rows.items():
            multiple = (
                "" if solver == PEER else f" ({speeds[solver] / speeds[PEER]:.1f}\N{MULTIPLICATION SIGN})"
            )
            row.append(f"{round(speeds[solver], -2):,.0f}{multiple}")
    table = Table("kernel", ["Steps per second", *(path.stem for path in paths)], list(rows.values()))
    return Outcome([table], [Chart("kernel", outcome.runs)], outcome.runs)
