"""Real graphs on three layouts of sites, beside Mt-KaHyPar and Scotch."""

import math
from statistics import geometric_mean

from .. import partitioners
from ..harness import Setup, require_package, require_programs
from ..partitioners import Answer
from ..problems.mapping import Graph, Mapping, Sites
from ..results import Chart, Outcome, Run
from ..tables import Table

SEED = 1
PRESETS = {"Fast": "DEFAULT", "Best": "HIGHEST_QUALITY"}
# For the chart, devns also gets this part of the default preset's time.
BRIEF = 0.25


def compare(setup: Setup, mapping: Mapping, budgets: list[str], outcome: Outcome) -> dict[str, float]:
    """devns's cost over its peer's, in the time of each preset. It is 0 if the peers overfill a site."""

    def record(solver: str, budget: str, answer: Answer) -> Run:
        return outcome.record(Run(mapping.name, solver, SEED, budget, answer.seconds, answer.cost))

    def devns(budget: str, seconds: float) -> Run:
        return record("devns", budget, partitioners.devns(setup, mapping, SEED, 1, seconds))

    ratios = {}
    for budget in budgets:
        peer = record("Mt-KaHyPar", budget, partitioners.mt_kahypar(setup, mapping, SEED, 1, PRESETS[budget]))
        least = peer.cost
        if budget == "Fast":
            devns("Brief", BRIEF * peer.seconds)
            if mapping.sites.levels:
                least = min(least, record("Scotch", budget, partitioners.scotch(setup, mapping)).cost)
        ratios[budget] = devns(budget, peer.seconds).cost / least
    return ratios


def cell(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio > 0 else "peer overfull"


def mean_cell(ratios: list[float]) -> str:
    return cell(geometric_mean([ratio for ratio in ratios if ratio > 0] or [math.nan]))


def summary(budget: str, columns: dict[str, list[float]], runs: list[Run]) -> list[str]:
    ratios = [ratio for title, column in columns.items() if title.startswith(budget) for ratio in column]
    theirs, ours = (
        [run.seconds for run in runs if (run.solver, run.budget) == (solver, budget)]
        for solver in ("Mt-KaHyPar", "devns")
    )
    times = [f"{min(theirs):.1f} to {max(theirs):.1f}", f"{sum(ours) / sum(theirs):.2f}"]
    return [budget, *times, mean_cell(ratios), cell(max(ratios))]


def read_layouts(setup: Setup) -> dict[str, Sites]:
    require_package("mtkahypar")
    require_programs("gcv", "scotch_gmap")
    return {
        "flat": Sites.hierarchy((16, 1)),
        "tree": Sites.hierarchy((4, 1), (4, 10), (4, 100)),
        "world": Sites.read(*setup.files("real/cometbft-aws-latencies.csv")),
    }


def compare_all(setup: Setup, title: str, graphs: dict[str, Graph], budgets: list[str]) -> Outcome:
    layouts, outcome = read_layouts(setup), Outcome()
    names = sorted(graphs, key=lambda name: len(graphs[name].sizes))
    columns: dict[str, list[float]] = {
        f"{budget}: `{layout}`": [] for budget in budgets for layout in layouts
    }
    for layout, sites in layouts.items():
        first = len(outcome.runs)
        for name in names:
            graph = graphs[name] if sites.levels else graphs[name].uneven()
            mapping = Mapping.saved(f"{name}, {layout}", graph, sites, setup.scratch)
            for budget, ratio in compare(setup, mapping, budgets, outcome).items():
                columns[f"{budget}: `{layout}`"].append(ratio)
        outcome.charts.append(Chart(f"{title}-{layout}", outcome.runs[first:]))

    table = Table(title, ["Graph", "Vertices", *columns])
    for name, *ratios in zip(names, *columns.values(), strict=True):
        table.rows.append([name, f"{len(graphs[name].sizes):,}", *map(cell, ratios)])
    table.rows.append(["Geometric mean", "", *map(mean_cell, columns.values())])
    rows = [summary(budget, columns, outcome.runs) for budget in budgets]
    header = ["Comparison", "Mt-KaHyPar's seconds", "devns's time over that"]
    header += ["Geometric mean of all cells", "Worst cell"]
    outcome.tables += [table, Table(f"{title}-summary", header, rows)]
    return outcome


def measure(setup: Setup) -> Outcome:
    graphs = {path.stem: Graph.read(path) for path in setup.files("graphs/*.graph")}
    return compare_all(setup, "graphs", graphs, list(PRESETS))
