"""A million fragments: whole processes on two threads, beside Mt-KaHyPar."""

from .. import partitioners
from ..harness import Setup, require_package
from ..problems import families
from ..problems.mapping import Graph, Mapping, Sites
from ..results import Chart, Outcome, Run
from ..tables import Table

VERTICES = 1_000_000
LEAST_VERTICES = 5_000
DEGREE = 10
SITES = 256
LEAST_SITES = 8
SEED = 1
THREADS = 2


def geometric(vertices: int) -> Graph:
    return Graph.geometric(vertices, DEGREE)


def on_equal_sites(setup: Setup, name: str, graph: Graph) -> Mapping:
    return Mapping.saved(name, graph, Sites.hierarchy((setup.scaled(SITES, LEAST_SITES), 1)), setup.scratch)


def measure(setup: Setup) -> Outcome:
    require_package("mtkahypar")
    outcome, table = Outcome(), Table("scale", ["Graph", "Solver", "Cut", "Seconds", "Peak memory"])
    for name, make in (("geometric", geometric), ("small world", families.small_world)):
        mapping = on_equal_sites(setup, name, make(setup.scaled(VERTICES, LEAST_VERTICES)))
        peer = partitioners.mt_kahypar(setup, mapping, SEED, THREADS, "DEFAULT")
        answers = {("Mt-KaHyPar", "default preset"): peer}
        for budget, limit in (("half of its partitioning time", peer.seconds / 2), ("no limit", None)):
            answers["devns", budget] = partitioners.devns(setup, mapping, SEED, THREADS, limit)
        for (solver, budget), answer in answers.items():
            seconds, megabytes = answer.process.seconds, answer.process.megabytes
            outcome.record(Run(name, solver, SEED, budget, seconds, answer.cost))
            figures = [f"{answer.cost:,.0f}", f"{seconds:.1f}", f"{megabytes:,.0f} MB"]
            table.rows.append([name, f"{solver}, {budget}", *figures])
    outcome.tables.append(table)
    outcome.charts.append(Chart("scale", outcome.runs))
    return outcome
