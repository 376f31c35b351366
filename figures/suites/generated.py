"""The problems of `devns generate`, beside annealing in C with five times the time."""

import json
import math
from pathlib import Path
from statistics import fmean

from ..c_peers import Annealing
from ..harness import Setup, checked
from ..problems import stated
from ..results import Chart, Outcome, Run
from ..tables import Table

SEED = 1
PAPER_SIZES = range(10, 101, 10)
PAPER_SECONDS = 1
# Fragments and sites.
CLUSTERS = ((200, 10), (1_000, 32), (10_000, 100))
CLUSTER_SECONDS = 2
LEAST_SIZE = 15
LEAST_FRAGMENTS = 100
LEAST_SITES = 5
# A trial too must end with a placement.
LEAST_SECONDS = 0.01
PEER_TIME = 5
# For the chart, both also get this part of their time.
BRIEF = 0.1
CURVE_SECONDS = (0.01, 0.1, 1, 10)


class Contest:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.annealing, self.outcome = setup, Annealing(setup), Outcome()

    def devns(self, name: str, path: Path, seconds: float) -> float:
        result = self.setup.solve(path, SEED, "--time-limit", max(seconds * self.setup.effort, LEAST_SECONDS))
        cost = checked(stated.cost(json.loads(path.read_text("utf-8")), result["placement"]), result["cost"])
        return self.outcome.record(Run(name, "devns", SEED, f"{seconds:g} s", result["seconds"], cost)).cost

    def peer(self, name: str, path: Path, seconds: float) -> float:
        found = self.annealing.solve(json.loads(path.read_text("utf-8")), seconds * self.setup.effort, SEED)
        return self.outcome.record(Run(name, "annealing in C", SEED, f"{seconds:g} s", *found)).cost

    def row(self, title: str, problems: dict[str, Path], seconds: float) -> list[str]:
        changes = []
        for name, path in problems.items():
            for part in (BRIEF, 1):
                own, peer = (
                    self.devns(name, path, part * seconds),
                    self.peer(name, path, part * seconds * PEER_TIME),
                )
            changes.append(own / peer - 1 if peer < math.inf else math.nan)
        figures = [f"{fmean(changes):+.2%}", f"{max(changes):+.2%}"]
        if any(map(math.isnan, changes)):
            figures = ["annealing found no fit", ""]
        return [title, f"{seconds} s", f"{seconds * PEER_TIME} s", *figures]


def measure(setup: Setup) -> Outcome:
    header = ["Problems", "devns's time", "Annealing's", "devns's cost against annealing's", "At worst"]
    contest, table = Contest(setup), Table("generated", header)
    sizes = sorted({setup.scaled(size, min(size, LEAST_SIZE)) for size in PAPER_SIZES})
    papers = {f"paper {size}": setup.paper(size) for size in sizes}
    title = f"{len(sizes)} `paper`, sizes {sizes[0]} to {sizes[-1]}"
    table.rows.append(contest.row(title, papers, PAPER_SECONDS))
    for full, all_sites in CLUSTERS:
        fragments, sites = setup.scaled(full, LEAST_FRAGMENTS), setup.scaled(all_sites, LEAST_SITES)
        path = setup.generate("cluster", "--fragments", fragments, "--sites", sites)
        shape = f"{fragments:,} on {sites} sites"
        table.rows.append(contest.row(f"`cluster`, {shape}", {f"cluster {shape}": path}, CLUSTER_SECONDS))
    name, path = list(papers.items())[-1]
    costs = [contest.devns(name, path, seconds) for seconds in CURVE_SECONDS]
    row = [f"`paper` {sizes[-1]}, above the least of these", *(f"{x / min(costs) - 1:.2%}" for x in costs)]
    curve = Table("generated-time", ["Seconds", *map(str, CURVE_SECONDS)], [row])
    return Outcome([table, curve], [Chart("generated", contest.outcome.runs)], contest.outcome.runs)
