"""Real graphs on three layouts of sites, beside Mt-KaHyPar and Scotch."""

import math
from statistics import geometric_mean

from .. import partitioners
from ..harness import Setup
from ..mapping import Graph, Mapping, Sites
from ..partitioners import Answer
from ..results import Chart, Outcome, Run
from ..tables import Table

SEED = 1
PRESETS = {"Fast": "DEFAULT", "Best": "HIGHEST_QUALITY"}
# For the chart, devns also gets this part of the default preset's time.
BRIEF = 0.25


def compare(setup: Setup, mapping: Mapping, outcome: Outcome) -> dict[str, float]:
    """devns's cost over its peer's, in the time of each preset. It is 0 if the peers overfill a site."""

    def record(solver: str, budget: str, answer: Answer) -> Run:
        return outcome.record(Run(mapping.name, solver, SEED, budget, answer.seconds, answer.cost))

    def devns(budget: str, seconds: float) -> Run:
        return record("devns", budget, partitioners.devns(setup, mapping, SEED, 1, seconds))

    ratios = {}
    for budget, preset in PRESETS.items():
        peer = record("Mt-KaHyPar", budget, partitioners.mt_kahypar(setup, mapping, SEED, 1, preset))
        least = peer.cost
        if budget == "Fast":
            devns("Brief", BRIEF * peer.seconds)
            if mapping.sites.levels:
                least = min(least, record("Scotch", budget, partitioners.scotch(setup, mapping)).cost)
        ratios[budget] = devns(budget, peer.seconds).cost / least
    return ratios


def measure(setup: Setup) -> Outcome:
    layouts = {
        "flat": Sites.hierarchy((16, 1)),
        "tree": Sites.hierarchy((4, 1), (4, 10), (4, 100)),
        "world": Sites.read(*setup.files("real/cometbft-aws-latencies.csv")),
    }
    graphs = {path.stem: Graph.read(path) for path in setup.files("graphs/*.graph")}
    names = sorted(graphs, key=lambda name: len(graphs[name].sizes))
    outcome = Outcome()
    columns: dict[str, list[float]] = {
        f"{budget}: `{layout}`": [] for budget in PRESETS for layout in layouts
    }
    for layout, sites in layouts.items():
        first = len(outcome.runs)
        for name in names:
            graph = graphs[name] if sites.levels else graphs[name].uneven()
            mapping = Mapping.saved(f"{name}, {layout}", graph, sites, setup.scratch)
            for budget, ratio in compare(setup, mapping, outcome).items():
                columns[f"{budget}: `{layout}`"].append(ratio)
        outcome.charts.append(Chart(f"graphs-{layout}", outcome.runs[first:]))

    def cell(ratio: float) -> str:
        return f"{ratio:.2f}" if ratio > 0 else "peer overfull"

    table = Table("graphs", ["Graph", "Vertices", *columns])
    for name, *ratios in zip(names, *columns.values(), strict=True):
        table.rows.append([name, f"{len(graphs[name].sizes):,}", *map(cell, ratios)])
    means = [geometric_mean([r for r in ratios if r > 0] or [math.nan]) for ratios in columns.values()]
    table.rows.append(["Geometric mean", "", *map(cell, means)])
    outcome.tables.append(table)
    return outcome
