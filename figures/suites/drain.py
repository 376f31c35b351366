"""Draining a site and cutting the traffic of a running cluster, within a budget of moves."""

import json
from statistics import fmean

from ..harness import Setup, checked
from ..problems import stated
from ..problems.draining import draining
from ..results import Chart, Outcome, Run
from ..tables import Table

SHARDS = (700, 5_000)
LEAST_SHARDS = 100
SECONDS = (0.2, 2)
LEAST_SECONDS = 0.1


def measure(setup: Setup) -> Outcome:
    header = ["Fragments", "Budget of moves", "Time", "Cost over today's", "Runs with a plan", "Longest plan"]
    outcome, table = Outcome(), Table("drain", header)
    for shards in SHARDS:
        problem = draining(setup.scaled(shards, LEAST_SHARDS))
        path, name = setup.save("draining.json", json.dumps(problem)), f"{len(problem['fragments']):,}"
        today = stated.price(problem, {f["name"]: f["current"] for f in problem["fragments"]})
        for seconds in SECONDS:
            costs, plans, budget = [], [], f"{seconds} s"
            for seed in setup.seeds:
                result = setup.solve(path, seed, "--time-limit", max(seconds * setup.effort, LEAST_SECONDS))
                costs.append(checked(stated.cost(problem, result["placement"]), result["cost"]))
                plans += [] if result["moves"] is None else [len(result["moves"])]
                outcome.record(Run(f"{name} fragments", "devns", seed, budget, result["seconds"], costs[-1]))
            planned = [f"{len(plans)} of {len(costs)}", f"{max(plans):,} steps" if plans else ""]
            table.rows.append(
                [name, f"{problem['max_moves']:,}", budget, f"{fmean(costs) / today:.3f}", *planned]
            )
    return Outcome([table], [Chart("drain", outcome.runs)], outcome.runs)
