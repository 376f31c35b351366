"""Mt-KaHyPar as a command. It imports nothing else of size, so that its peak memory is its own.

It writes each vertex's site, and prints the seconds that it took without reading and writing.
"""

import itertools
import sys
import time
from pathlib import Path

import mtkahypar


def main(graph_file: str, sites_file: str, output: str, preset: str, *numbers: str) -> None:
    imbalance, seed, threads = float(numbers[0]), int(numbers[1]), int(numbers[2])
    rows = [line.split(",")[1:] for line in Path(sites_file).read_text("ascii").splitlines()[1:]]
    pairs = list(itertools.combinations(range(len(rows)), 2))
    distances = [int(rows[a][b]) for a, b in pairs]
    library = mtkahypar.initialize(threads)
    mtkahypar.set_seed(seed)
    context = library.context_from_preset(getattr(mtkahypar.PresetType, preset))
    context.logging = False
    target = None
    if len(set(distances)) == 1:
        context.set_partitioning_parameters(len(rows), imbalance, mtkahypar.Objective.CUT)
    else:
        context.set_mapping_parameters(len(rows), imbalance)
        target = library.create_target_graph(context, len(rows), len(pairs), pairs, distances)
    graph = library.graph_from_file(graph_file, context)
    start = time.perf_counter()
    placed = graph.partition(context) if target is None else graph.map_onto_graph(target, context)
    print(time.perf_counter() - start)
    Path(output).write_text("".join(f"{site}\n" for site in placed.get_partition()), "ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
