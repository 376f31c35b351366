"""Balancing a grown cluster beside Meta's Rebalancer."""

import json
import math
import sys

import numpy as np

from ..harness import PROGRAMS, Setup, checked, require_package
from ..problems import fleet as fleets
from ..problems.fleet import RACKS, Fleet
from ..problems.mapping import Whole
from ..results import Chart, Outcome, Run
from ..tables import Table

# Partitions, brokers in each rack, and the seconds that devns gets.
FLEETS = ((1_000, 6, 1), (20_000, 60, 5))
LEAST_PARTITIONS = 100
LEAST_BROKERS = 6
# The limits of its two stages: single moves, and then swaps too.
PEER_SECONDS = (30, 10)
# Of its kinds of single move, the one that moved the least data and the one that balanced soonest.
MOVE_TYPES = ("singleFast", "singleGreedy")
# The model that Rebalancer is given has no change of primary.
BALANCE = {measure: width for measure, width in fleets.BALANCE.items() if measure != "primaries"}
SEED = 1


def rebalancer(setup: Setup, fleet: Fleet, move_type: str) -> tuple[float, Whole]:
    """The seconds taken and the placement."""
    needs = {"size": fleet.sizes, "cpu": fleet.cpu, "copies": np.ones_like(fleet.sizes)}
    stated = {
        "racks": [broker % RACKS for broker in range(fleet.brokers)],
        "today": fleet.today.ravel().tolist(),
        "partitions": np.arange(len(fleet.sizes)).repeat(RACKS).tolist(),
        "measures": {m: {"needs": needs[m].repeat(RACKS).tolist(), "band": fleet.band(m)} for m in BALANCE},
    }
    script, path = PROGRAMS / "rebalancer_main.py", setup.save("copies.json", json.dumps(stated))
    limits = [math.ceil(seconds * setup.effort) for seconds in PEER_SECONDS]
    answer = json.loads(setup.run(sys.executable, script, path, move_type, *limits, SEED).output)
    return answer["seconds"], np.reshape(answer["brokers"], fleet.today.shape)


def devns(setup: Setup, fleet: Fleet, seconds: float) -> tuple[float, Whole]:
    result = setup.solve(setup.save("fleet.json", json.dumps(fleet.problem())), SEED, "--time-limit", seconds)
    placement = fleets.placement_of(result)
    checked(fleet.data_moved(placement), result["data_moved"])
    return result["seconds"], placement


def measure(setup: Setup) -> Outcome:
    require_package("rebalancer")
    header = ["Partitions", "Sites", "Solver", "Seconds", "Imbalance", "Data over the least"]
    outcome, table = Outcome(), Table("rebalancer", header)
    for partitions, brokers, seconds in FLEETS:
        fleet = Fleet(
            setup.scaled(partitions, LEAST_PARTITIONS), setup.scaled(brokers, LEAST_BROKERS), BALANCE
        )
        answers = {"devns": devns(setup, fleet, seconds * setup.effort)}
        for move_type in MOVE_TYPES:
            answers[f"Rebalancer, {move_type}"] = rebalancer(setup, fleet, move_type)
        name = f"{len(fleet.sizes):,}"
        for solver, (taken, placement) in answers.items():
            imbalance, data = fleet.imbalance(placement), fleet.data_moved(placement)
            for what, cost in (("imbalance", imbalance), ("data moved", data)):
                outcome.record(Run(f"{name} partitions: {what}", solver, SEED, "whole", taken, cost))
            excess = f"{data / fleet.least_data() - 1:+.2%}"
            table.rows.append(
                [name, f"{fleet.brokers:,}", solver, f"{taken:.1f}", f"{imbalance:.2g}", excess]
            )
    return Outcome([table], [Chart("rebalancer", outcome.runs)], outcome.runs)
