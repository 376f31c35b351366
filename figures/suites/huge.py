"""How time and memory grow up to the most fragments that devns takes: whole processes on two threads."""

from statistics import mean

from .. import partitioners
from ..harness import Setup
from ..results import Outcome, Run
from ..tables import Table
from .scale import THREADS, geometric, on_equal_sites

VERTICES = (1_000_000, 10_000_000)
# A trial of a hundredth would still be long.
TRIAL_VERTICES = (500, 5_000)
HEADER = ["Vertices", "File", "Cut", "Seconds", "Slowest seed", "Time over the first row's", "Peak memory"]


def measure(setup: Setup) -> Outcome:
    outcome, table, means = Outcome(), Table("huge", HEADER), list[float]()
    for vertices in VERTICES if setup.effort == 1 else TRIAL_VERTICES:
        mapping = on_equal_sites(setup, f"{vertices:,}", geometric(vertices))
        answers = [partitioners.devns(setup, mapping, seed, THREADS, None) for seed in setup.seeds]
        times = [answer.process.seconds for answer in answers]
        for seed, answer in zip(setup.seeds, answers, strict=True):
            outcome.record(Run(mapping.name, "devns", seed, "no limit", answer.process.seconds, answer.cost))
        means.append(mean(times))
        table.rows.append(
            [
                mapping.name,
                f"{mapping.graph_file.stat().st_size / 1e6:,.0f} MB",
                f"{mean(answer.cost for answer in answers):,.0f}",
                *(f"{figure:.1f}" for figure in (means[-1], max(times), means[-1] / means[0])),
                f"{max(answer.process.megabytes for answer in answers):,.0f} MB",
            ]
        )
    outcome.tables.append(table)
    return outcome
