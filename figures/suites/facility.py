"""The search for copies on facility-location problems whose optima are published."""

import json
from statistics import fmean

from ..harness import Setup, checked
from ..problems.location import read_facilities, read_medians
from ..results import Outcome, Run
from ..tables import Table

SECONDS = 1
# The published optima have three decimals.
ROUNDING = 0.001


def measure(setup: Setup) -> Outcome:
    header = ["Instances", "Time", "Runs that reach the optimum", "Mean gap"]
    outcome, table, stated = Outcome(), Table("facility", header), setup.scratch / "facility.json"
    for title, folder, read in (
        ("p-median", "pmed", read_medians),
        ("facility location", "uflp", read_facilities),
    ):
        paths, gaps = setup.files(f"{folder}/*.txt"), []
        for path in paths:
            location, optimum = read(path), setup.best_known(path)
            stated.write_text(json.dumps(location.problem()), "ascii")
            limits = ("--time-limit", SECONDS * setup.effort, "--target", f"{optimum + ROUNDING:.3f}")
            for seed in setup.seeds:
                result = setup.solve(stated, seed, *limits)
                cost = checked(
                    location.cost([int(site) for site in result["placement"]["0"]]), result["cost"]
                )
                outcome.record(Run(path.stem, "devns", seed, f"{SECONDS} s", result["seconds"], cost))
                gaps.append(cost / optimum - 1 if cost > optimum + ROUNDING else 0)
        hits = f"{gaps.count(0)} of {len(gaps)}"
        table.rows.append([f"{len(paths)} {title}", f"{SECONDS} s", hits, f"{fmean(gaps):.3%}"])
    outcome.tables.append(table)
    return outcome
