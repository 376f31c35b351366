"""What a suite is given, and how it runs programs."""

import csv
import json
import math
import shutil
import subprocess
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = ROOT / "figures/programs"
HELP = "docs/figures.md lists what is needed"
# For sums of floats in another order.
COST_TOLERANCE = 1e-8
TRIAL_SECONDS = 0.2


class SetupError(Exception):
    """An instance is damaged, or a program failed or gave a wrong answer."""


class MissingError(SetupError):
    """An instance, a program or a package is not there, so the suite is skipped."""


def checked(recomputed: float, claimed: float) -> float:
    """A placement's cost, on which its solver and this package must agree."""
    if not math.isclose(recomputed, claimed, rel_tol=COST_TOLERANCE):
        raise SetupError(f"a solver claims a cost of {claimed} for a placement that costs {recomputed}")
    return recomputed


def require_programs(*names: str) -> None:
    if missing := [name for name in names if shutil.which(name) is None]:
        raise MissingError(f"there is no program {' or '.join(missing)} on the PATH; {HELP}")


def require_package(name: str) -> None:
    if find_spec(name) is None:
        raise MissingError(f"the Python package {name} is not installed; {HELP}")


@dataclass(frozen=True)
class Process:
    """One that has ended well."""

    output: str
    seconds: float
    megabytes: float
    """At its peak."""


@dataclass(frozen=True)
class Setup:
    instances: Path
    scratch: Path
    command: Path
    seeds: range
    effort: float

    def files(self, *patterns: str) -> list[Path]:
        """The instances that match, of which there must be some."""
        found = sorted(path for pattern in patterns for path in self.instances.glob(pattern))
        if not found:
            raise MissingError(f"{self.instances} has no {' or '.join(patterns)}; {HELP}")
        return found

    def best_known(self, instance: Path) -> float:
        [path] = self.files("best_known.csv")
        with path.open(encoding="utf-8-sig", newline="") as table:
            for row in csv.DictReader(table):
                if row.get("name") == instance.stem and row.get("best_known"):
                    return float(row["best_known"])
        raise MissingError(f"{path} has no best_known for the name {instance.stem}; add a row")

    def scaled(self, size: int, least: int) -> int:
        return max(least, round(size * self.effort))

    def default_limit(self) -> list[object]:
        """The flags of a run with no limit, which a trial does not wait for."""
        return [] if self.effort == 1 else ["--time-limit", TRIAL_SECONDS]

    def run(self, *words: object) -> Process:
        # A direct child would report this process's peak memory if that is higher, so GNU time starts it.
        usage, start = self.scratch / "usage", time.perf_counter()
        command = ["time", "--format=%M", f"--output={usage}", *map(str, words)]
        ended = subprocess.run(command, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if ended.returncode != 0:
            said = ended.stderr.strip()
            raise SetupError(f"{' '.join(map(str, words))} ended with status {ended.returncode}\n{said}")
        return Process(ended.stdout, seconds, int(usage.read_text()) * 1024 / 1e6)

    def devns(self, *words: object) -> Process:
        return self.run(self.command, *words)

    def solve(self, problem: Path, seed: int, *flags: object, threads: int = 1) -> dict[str, Any]:
        """The JSON result."""
        printed = self.devns("solve", problem, "--json", "--threads", threads, "--seed", seed, *flags).output
        return dict(json.loads(printed))

    def save(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text, "utf-8")
        return path

    def generate(self, *words: object) -> Path:
        """A problem from `devns generate`."""
        return self.save("_".join(map(str, words)) + ".json", self.devns("generate", *words).output)

    def paper(self, size: int) -> Path:
        """The study's problem of this size."""
        return self.generate("paper", "--size", size, "--seed", size)
