"""Meta's Rebalancer as a command. It reads copies and bands as JSON, and prints each copy's broker.

The bands come first and the data moved second, as in devns. They are constraints, since it moved more data
when they were goals.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

from rebalancer import ProblemSolver

# Release 1.0.4 takes its enumerations only as numbers.
AT_MOST, AT_LEAST = 1, 2
ABSOLUTE = 1
SWAPS = {"swapMoveTypeSpec": {"greedyOnSrc": True, "greedyOnDst": True}}


def limit(value: float) -> dict[str, float]:
    return {"type": ABSOLUTE, "globalLimit": value}


def model(fleet: dict[str, Any]) -> Any:
    solver = ProblemSolver(service_name="devns", service_scope="figures")
    solver.disable_scuba_logging().set_log_level("ERR").set_object_name("copy").set_container_name("broker")
    held: dict[str, list[str]] = {str(broker): [] for broker in range(len(fleet["racks"]))}
    partitions: dict[str, list[str]] = {}
    for copy, (broker, partition) in enumerate(zip(fleet["today"], fleet["partitions"], strict=True)):
        held[str(broker)].append(str(copy))
        partitions.setdefault(str(partition), []).append(str(copy))
    solver.set_assignment(held).add_partition("partition", partitions)
    solver.add_scope("rack", {str(broker): str(rack) for broker, rack in enumerate(fleet["racks"])})
    for name, measure in fleet["measures"].items():
        low, high = measure["band"]
        solver.add_object_dimension(name, {str(copy): float(x) for copy, x in enumerate(measure["needs"])})
        # It divides a load by this, so each measure counts in parts of a broker's share.
        solver.add_container_dimension(name, {}, (low + high) / 2)
        for bound, value in ((AT_LEAST, low), (AT_MOST, high)):
            band = {"scope": "broker", "dimension": name, "bound": bound, "limit": limit(value)}
            solver.add_constraint({"capacitySpec": {"name": f"{name} {bound}", **band}})
    apart = {"scope": "rack", "partitionName": "partition", "dimension": "copies", "limit": limit(1)}
    solver.add_constraint({"groupCountSpec": {"name": "racks", **apart}})
    solver.add_goal_boundary()
    solver.add_goal({"minimizeMovementSpec": {"name": "data", "scope": "broker", "dimension": "size"}})
    return solver


def main(path: str, move_type: str, move_seconds: str, swap_seconds: str, seed: str) -> None:
    solver = model(json.loads(Path(path).read_text("utf-8")))
    moves: dict[str, Any] = {f"{move_type}MoveTypeSpec": {}}
    # Trying swaps from the start slows it severalfold, so they only finish what single moves cannot.
    for seconds, types in ((move_seconds, [moves]), (swap_seconds, [moves, SWAPS])):
        search = {"solveTime": int(seconds), "randomSeed": int(seed), "moveTypeList": types}
        solver.add_solver({"localSearchSolverSpec": search})
    start = time.perf_counter()
    assignment = solver.solve()["assignment"]
    taken = time.perf_counter() - start
    print(
        json.dumps({"seconds": taken, "brokers": [int(assignment[str(c)]) for c in range(len(assignment))]})
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
