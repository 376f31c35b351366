"""A million fragments: whole processes on two threads, beside Mt-KaHyPar."""

from .. import partitioners
from ..harness import Setup, require_package
from ..partitioners import Answer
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


def geometric(setup: Setup, vertices: int) -> Mapping:
    graph, sites = Graph.geometric(vertices, DEGREE), Sites.hierarchy((setup.scaled(SITES, LEAST_SITES), 1))
    return Mapping.saved(f"{vertices:,} vertices", graph, sites, setup.scratch)


def tabulate(name: str, mapping: Mapping, answers: dict[tuple[str, str], Answer]) -> Outcome:
    """`answers` are by solver and budget."""
    outcome, table = Outcome(), Table(name, ["Vertices", "File", "Solver", "Cut", "Seconds", "Peak memory"])
    sizes = [f"{len(mapping.graph.sizes):,}", f"{mapping.graph_file.stat().st_size / 1e6:,.0f} MB"]
    for (solver, budget), answer in answers.items():
        seconds, megabytes = answer.process.seconds, answer.process.megabytes
        outcome.record(Run(mapping.name, solver, SEED, budget, seconds, answer.cost))
        figures = [f"{answer.cost:,.0f}", f"{seconds:.1f}", f"{megabytes:,.0f} MB"]
        table.rows.append([*sizes, f"{solver}, {budget}", *figures])
    outcome.tables.append(table)
    return outcome


def measure(setup: Setup) -> Outcome:
    require_package("mtkahypar")
    mapping = geometric(setup, setup.scaled(VERTICES, LEAST_VERTICES))
    peer = partitioners.mt_kahypar(setup, mapping, SEED, THREADS, "DEFAULT")
    answers = {("Mt-KaHyPar", "default preset"): peer}
    for budget, limit in (("half of its partitioning time", peer.seconds / 2), ("no limit", None)):
        answers["devns", budget] = partitioners.devns(setup, mapping, SEED, THREADS, limit)
    outcome = tabulate("scale", mapping, answers)
    outcome.charts.append(Chart("scale", outcome.runs))
    return outcome
