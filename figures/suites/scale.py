"""A million fragments: whole processes on two threads, beside Mt-KaHyPar."""

from .. import partitioners
from ..harness import Setup
from ..mapping import Graph, Mapping, Sites
from ..results import Chart, Outcome, Run
from ..tables import Table

VERTICES = 1_000_000
LEAST_VERTICES = 5_000
DEGREE = 10
SITES = 256
SEED = 1
THREADS = 2


def measure(setup: Setup) -> Outcome:
    vertices = setup.scaled(VERTICES, LEAST_VERTICES)
    graph, sites = Graph.geometric(vertices, DEGREE), Sites.hierarchy((SITES, 1))
    mapping = Mapping.saved(f"{vertices:,} vertices", graph, sites, setup.scratch)
    peer = partitioners.mt_kahypar(setup, mapping, SEED, THREADS, "DEFAULT")
    answers = {
        ("Mt-KaHyPar", "default preset"): peer,
        ("devns", "half of its partitioning time"): partitioners.devns(
            setup, mapping, SEED, THREADS, peer.seconds / 2
        ),
        ("devns", "no limit"): partitioners.devns(setup, mapping, SEED, THREADS, None),
    }
    outcome, table = Outcome(), Table("scale", ["Vertices", "Solver", "Cut", "Seconds", "Peak memory"])
    for (solver, budget), answer in answers.items():
        seconds, megabytes = answer.process.seconds, answer.process.megabytes
        outcome.record(Run(mapping.name, solver, SEED, budget, seconds, answer.cost))
        figures = [f"{answer.cost:,.0f}", f"{seconds:.1f}", f"{megabytes:,.0f} MB"]
        table.rows.append([f"{vertices:,}", f"{solver}, {budget}", *figures])
    return Outcome([table], [Chart("scale", outcome.runs)], outcome.runs)
