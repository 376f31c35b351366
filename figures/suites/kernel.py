"""Steps of tabu search per second, for each kernel that the CPU has."""

from statistics import median

from ..harness import Setup
from ..results import Outcome, Run
from ..tables import Table

INSTANCES = ("tai50a", "tai100a", "sko100a", "tai100b")
STEPS = 100_000
LEAST_STEPS = 100
# By the one that `auto` chooses.
KERNELS = {
    "avx512": ("avx512", "avx2", "scalar"),
    "avx2": ("avx2", "scalar"),
    "neon": ("neon", "scalar"),
    "scalar": ("scalar",),
}


def measure(setup: Setup) -> Outcome:
    paths = setup.files(*(f"qaplib/{name}.dat" for name in INSTANCES))
    flags = ("--algorithm", "tabu", "--steps", setup.scaled(STEPS, LEAST_STEPS))
    outcome, table = Outcome(), Table("kernel", ["Kernel", *(path.stem for path in paths)])
    for kernel in KERNELS[setup.solve(paths[0], 1, "--steps", 1)["kernel"]]:
        row = [f"`{kernel}`"]
        for path in paths:
            speeds = []
            for seed in setup.seeds:
                result = setup.solve(path, seed, *flags, "--kernel", kernel)
                budget = f"{result['steps']} steps"
                outcome.record(
                    Run(path.stem, f"tabu, {kernel}", seed, budget, result["seconds"], result["cost"])
                )
                speeds.append(result["steps"] / result["seconds"])
            row.append(f"{round(median(speeds), -2):,.0f}")
        table.rows.append(row)
    outcome.tables.append(table)
    return outcome
