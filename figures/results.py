"""What a suite gives back."""

import csv
import sys
from dataclasses import astuple, dataclass, field, fields
from pathlib import Path

from .tables import Table


@dataclass(frozen=True)
class Run:
    instance: str
    solver: str
    seed: int
    budget: str
    """A name for how long it was let run. Runs that differ only in their seeds make one point of a chart."""
    seconds: float
    cost: float
    """Infinite if the placement breaks a rule."""


@dataclass(frozen=True)
class Chart:
    """Cost against time, with a panel for each instance and a line for each solver."""

    name: str
    runs: list[Run]


@dataclass
class Outcome:
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)

    def record(self, run: Run) -> Run:
        print(f"{run.instance}, {run.solver}: {run.cost:,.10g} in {run.seconds:.3f} s", file=sys.stderr)
        self.runs.append(run)
        return run


def write_runs(runs: list[Run], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(column.name for column in fields(Run))
        writer.writerows(map(astuple, runs))
