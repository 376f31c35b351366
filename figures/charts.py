"""Draws cost against time."""

import math
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from .results import Chart, Run

COLUMNS = 4
PANEL_INCHES = (3.4, 2.6)
LEGEND_INCHES = 0.4
MARKERS = "osD^v"


def points(runs: list[Run]) -> list[tuple[float, float]]:
    """The mean time and cost for each budget, in order of time."""
    by_budget = defaultdict(list)
    for run in runs:
        by_budget[run.budget].append(run)
    means = [(fmean(r.seconds for r in alike), fmean(r.cost for r in alike)) for alike in by_budget.values()]
    return sorted(point for point in means if math.isfinite(point[1]))


def draw(chart: Chart, path: Path) -> None:
    instances = list(dict.fromkeys(run.instance for run in chart.runs))
    solvers = sorted({run.solver for run in chart.runs}, key=lambda name: (name != "devns", name))
    columns = min(COLUMNS, len(instances))
    rows = math.ceil(len(instances) / columns)
    size = (columns * PANEL_INCHES[0], rows * PANEL_INCHES[1] + LEGEND_INCHES)
    figure, lines = Figure(size, layout="constrained"), {}
    for number, instance in enumerate(instances, 1):
        panel = figure.add_subplot(rows, columns, number, xscale="log", xlabel="seconds", ylabel="cost")
        panel.set_title(instance, parse_math=False)
        panel.xaxis.set_minor_formatter(NullFormatter())
        for style, solver in enumerate(solvers):
            if found := points(
                [run for run in chart.runs if (run.instance, run.solver) == (instance, solver)]
            ):
                seconds, costs = zip(*found, strict=True)
                [lines[solver]] = panel.plot(seconds, costs, f"C{style}{MARKERS[style % len(MARKERS)]}-")
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=len(solvers), frameon=False)
    figure.savefig(path)
