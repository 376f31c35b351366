"""Gaps to the best known costs of public assignment problems, and what more time brings."""

from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean

from ..harness import Setup
from ..problems.qap import Assignment
from ..results import Chart, Outcome, Run
from ..tables import Table

SMALL = (
    "bur26a chr12a chr25a els19 esc128 esc32a had20 kra30a lipa20a lipa50b nug12 nug30 rou20 scr20 tai12b "
    "tai20a tai20b tai25a tho30 ??-??-??"
)
HARD = (
    "lipa70a sko64 sko72 sko90 sko100a ste36a tai40a tai50a tai60a tai100a tai50b tai60b tai100b tai150b "
    "tho40 wil50"
)
# A title, the patterns of its names, and the seconds of a run.
SETS = (
    ("small QAPLIB and GQAP", SMALL, 2),
    ("hard QAPLIB", HARD, 1),
    ("hard QAPLIB", HARD, 0.05),
    ("of Drezner's `dre`", "dre*", 1),
    ("of Taillard's `e`", "tai*e??", 1),
)
CURVE = "tai100a"
CURVE_SECONDS = (0.01, 0.1, 1, 10)


def gaps(setup: Setup, path: Path, seconds: float, outcome: Outcome) -> list[float]:
    """One for each seed. A run ends early if it reaches the best known cost."""
    problem, best, found = Assignment.read(path), setup.best_known(path), []
    for seed in setup.seeds:
        result = setup.solve(path, seed, "--time-limit", seconds * setup.effort, "--target", best)
        cost = problem.cost_of(result)
        outcome.record(Run(path.stem, "devns", seed, f"{seconds} s", result["seconds"], cost))
        found.append(cost / best - 1)
    return found


def measure(setup: Setup) -> Outcome:
    paths, outcome = setup.files("qaplib/*.dat", "gqap/*.txt", "structured/*.dat"), Outcome()
    header = ["Instances", "Time", "Runs that reach the best known", "Mean gap", "Worst run"]
    table = Table("quality", header)
    for title, patterns, seconds in SETS:
        members = [path for path in paths if any(fnmatch(path.stem, one) for one in patterns.split())]
        if found := [gap for path in members for gap in gaps(setup, path, seconds, outcome)]:
            hits = f"{sum(gap <= 0 for gap in found)} of {len(found)}"
            table.rows.append(
                [f"{len(members)} {title}", f"{seconds} s", hits, f"{fmean(found):.2%}", f"{max(found):.2%}"]
            )
    [path], first = setup.files(f"qaplib/{CURVE}.dat"), len(outcome.runs)
    row = [f"{fmean(gaps(setup, path, seconds, outcome)):.2%}" for seconds in CURVE_SECONDS]
    curve = Table("time", ["Seconds", *map(str, CURVE_SECONDS)], [[f"{CURVE}, above the best known", *row]])
    return Outcome([table, curve], [Chart("time", outcome.runs[first:])], outcome.runs)
