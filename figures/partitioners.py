"""Runs devns and its peers on a `Mapping`, each in a process of its own."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .harness import Process, Setup, SetupError
from .mapping import IMBALANCE, Mapping


@dataclass(frozen=True)
class Answer:
    cost: float
    seconds: float
    """By the solver's own clock, without reading and writing."""
    process: Process


def devns(setup: Setup, mapping: Mapping, seed: int, threads: int, limit: float | None) -> Answer:
    output = setup.scratch / "devns.part"
    flags = ["--sites", mapping.sites_file, "--imbalance", IMBALANCE, "--seed", seed, "--threads", threads]
    flags += [] if limit is None else ["--time-limit", f"{limit:.6f}"]
    process = setup.devns("solve", mapping.graph_file, *flags, "--output", output)
    # The time limit covers all work after the file is read.
    return Answer(mapping.cost(np.loadtxt(output, np.int64)), limit or process.seconds, process)


def mt_kahypar(setup: Setup, mapping: Mapping, seed: int, threads: int, preset: str) -> Answer:
    script, output = Path(__file__).with_name("mt_kahypar_main.py"), setup.scratch / "mt-kahypar.part"
    settings = (preset, IMBALANCE, seed, threads)
    process = setup.run(sys.executable, script, mapping.graph_file, mapping.sites_file, output, *settings)
    return Answer(mapping.cost(np.loadtxt(output, np.int64)), float(process.output.split()[-1]), process)


def scotch(setup: Setup, mapping: Mapping) -> Answer:
    """For a hierarchy, on one thread."""
    graph, target, output = (setup.scratch / f"scotch.{ending}" for ending in ("grf", "tgt", "map"))
    # Scotch lists the levels outermost first, and a distance is the sum of their costs from there inwards.
    levels = mapping.sites.levels
    inner = [0] + [distance for _, distance in levels]
    costs = [f"{parts} {distance - within}" for (parts, distance), within in zip(levels, inner, strict=False)]
    shape = f"cmplt {levels[0][0]}" if len(levels) == 1 else f"tleaf {len(levels)} {' '.join(costs[::-1])}"
    target.write_text(shape + "\n", "ascii")
    setup.run("gcv", "-ic", mapping.graph_file, graph)
    command = ("env", "SCOTCH_PTHREAD_NUMBER=1", "scotch_gmap", f"-b{IMBALANCE}", "-cq", "-vt")
    process = setup.run(*command, graph, target, output)
    times = [line.split()[2] for line in process.output.splitlines() if line.split()[:2] == ["T", "Mapping"]]
    if not times:
        raise SetupError(f"Scotch did not print its time, but: {process.output}")
    vertices, sites = np.loadtxt(output, np.int64, skiprows=1, unpack=True)
    return Answer(mapping.cost(sites[np.argsort(vertices)]), float(times[0]), process)
