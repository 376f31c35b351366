"""The firmware in QEMU: its flash, its memory, and the instructions that it takes."""

import json
from pathlib import Path
from statistics import fmean
from typing import Any

from ..firmware import BOARDS, EMULATE, Image, read_counts
from ..harness import Setup, checked, require_programs
from ..problems import stated
from ..results import Outcome
from ..tables import Table

M0, M4, SMALL = Image("microbit"), Image("mps2"), Image("mps2", "devns-small")
# The size of a `paper` problem, and what solves it.
CASES = ((10, M0), (10, M4), (20, M4), (20, SMALL), (100, M4))
STEPS = 1_000
INSTRUCTIONS = 100_000_000
GAP_SEEDS = 30
REFERENCE_SECONDS = 5
# A target keeps the host's exact search from helping.
ALONE = ("--heapless", "--target", 0)
OPERATIONS = {
    "Move delta": ("move delta", 100),
    "Swap delta": ("swap delta", 100),
    "Making a swap: size 20": ("swap applied", 20),
    "Making a swap: size 100": ("swap applied", 100),
    "A tabu step: size 20": ("tabu step", 20),
    "A tabu step: size 100": ("tabu step", 100),
}


def cost_of(problem: Path, result: dict[str, Any]) -> float:
    return checked(stated.cost(json.loads(problem.read_text("utf-8")), result["placement"]), result["cost"])


def gap(setup: Setup, problem: Path, steps: int) -> float:
    """Above the least cost found here. A host finds the same placements as a board, and sooner."""
    results = [setup.solve(problem, seed, *ALONE, "--steps", steps) for seed in range(1, GAP_SEEDS + 1)]
    results.append(setup.solve(problem, 1, "--time-limit", REFERENCE_SECONDS * setup.effort))
    *costs, reference = (cost_of(problem, result) for result in results)
    return fmean(costs) / min(reference, *costs) - 1


def search_row(setup: Setup, size: int, image: Image) -> list[str]:
    problem = setup.paper(size)
    # The stack is painted at reset, so each problem gets a board of its own.
    with image.booted() as port:
        result = setup.solve(problem, 1, *ALONE, "--steps", STEPS, "--device", port)
    # The gap rests on a board and a host finding the same.
    checked(cost_of(problem, result), setup.solve(problem, 1, *ALONE, "--steps", STEPS)["cost"])
    usage = result["device"]
    per_tick = 1e9 / usage["ticks_per_second"]
    start, search, longest = (
        per_tick * usage[f"{part}_ticks"] for part in ("setup", "search", "longest_slice")
    )
    step = search / result["steps"]
    return [
        f"`paper` {size}",
        f"{image.cpu}, `{image.program}`",
        *(f"{usage[part]:,}" for part in ("memory", "stack")),
        *(f"{round(count, -3):,.0f}" for count in (start, step, longest)),
        f"{gap(setup, problem, int((INSTRUCTIONS - start) / step)):.1%}",
    ]


def image_row(setup: Setup, image: Image) -> list[str]:
    text, data = map(int, setup.run("size", image.path).output.splitlines()[1].split()[:2])
    return [f"`{image.program}`", image.cpu, image.compiler(), f"{text + data:,}"]


def operation_rows(setup: Setup, board: str) -> list[list[str]]:
    counts = read_counts(setup.run(EMULATE, board, "count").output)

    def cell(kernel: str, operation: tuple[str, int]) -> str:
        count, scalar = counts[kernel][operation], counts["Scalar"][operation]
        return f"{count:,}" + (f" ({scalar / count:.1f}\N{MULTIPLICATION SIGN})" if count != scalar else "")

    return [[BOARDS[board][0], f"`{k}`", *(cell(k, one) for one in OPERATIONS.values())] for k in counts]


def measure(setup: Setup) -> Outcome:
    require_programs("cargo", "qemu-system-arm", "size")
    header = ["Problem", "On", "Bytes, with its search", "Stack", "Instructions: set-up", "a step"]
    header += ["the longest slice", f"Gap after {INSTRUCTIONS // 1_000_000} million"]
    searches = Table("controllers", header, [search_row(setup, *case) for case in CASES])
    images = Table(
        "images", ["Image", "CPU", "Rust", "Flash"], [image_row(setup, x) for x in (M4, M0, SMALL)]
    )
    rows = operation_rows(setup, "mps2") + operation_rows(setup, "mps3")
    return Outcome([images, searches, Table("operations", ["CPU", "Kernel", *OPERATIONS], rows)])
