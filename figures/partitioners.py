"""Runs devns and its peers on a `Mapping`, each in a process of its own."""

import re
import sys
from dataclasses import dataclass

import numpy as np

from .harness import PROGRAMS, Process, Setup, SetupError, checked
from .problems.mapping import IMBALANCE, Mapping


@dataclass(frozen=True)
class Answer:
    cost: float
    seconds: float
    """By the solver's own clock, without reading and writing."""
    process: Process


def devns(setup: Setup, mapping: Mapping, seed: int, threads: int, limit: float | None) -> Answer:
    output = setup.scratch / "devns.part"
    flags = ["--sites", mapping.sites_file, "--imbalance", IMBALANCE, "--seed", seed, "--threads", threads]
    flags += setup.default_limit() if limit is None else ["--time-limit", f"{limit:.6f}"]
    process = setup.devns("solve", mapping.graph_file, *flags, "--output", output)
    # The text is read, because JSON would list every vertex again and add to the time of the process.
    said = re.search(r"(?m)^Cost +([\d.]+)(?s:.*?)^Search .* ([\d.]+) s$", process.output)
    if not said:
        raise SetupError(f"devns did not print its cost and time, but: {process.output}")
    cost = checked(mapping.cost(np.loadtxt(output, np.int64)), float(said[1]))
    return Answer(cost, float(said[2]), process)


def mt_kahypar(setup: Setup, mapping: Mapping, seed: int, threads: int, preset: str) -> Answer:
    script, output = PROGRAMS / "mt_kahypar_main.py", setup.scratch / "mt-kahypar.part"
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
