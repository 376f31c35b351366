"""What a suite is given, and how it runs programs."""

import csv
import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
HELP = "docs/figures.md lists what is needed"


class SetupError(Exception):
    """An instance or a program is missing, or a program failed."""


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
            raise SetupError(f"{self.instances} has no {' or '.join(patterns)}; {HELP}")
        return found

    def best_known(self, instance: Path) -> float:
        [path] = self.files("best_known.csv")
        with path.open(encoding="utf-8-sig", newline="") as table:
            for row in csv.DictReader(table):
                if row.get("name") == instance.stem and row.get("best_known"):
                    return float(row["best_known"])
        raise SetupError(f"{path} has no best_known for the name {instance.stem}; add a row")

    def scaled(self, size: int, least: int) -> int:
        return max(least, round(size * self.effort))

    def run(self, *words: object) -> Process:
        # A direct child would report this process's peak memory if that is higher, so GNU time starts it.
        usage, start = self.scratch / "usage", time.perf_counter()
        command = ["time", "--format=%M", f"--output={usage}", *map(str, words)]
        try:
            ended = subprocess.run(command, capture_output=True, text=True)
        except FileNotFoundError as error:
            raise SetupError(f"GNU time is not installed; {HELP}") from error
        seconds = time.perf_counter() - start
        if ended.returncode != 0:
            raise SetupError(f"{' '.join(map(str, words))} failed; {HELP}\n{ended.stderr.strip()}")
        return Process(ended.stdout, seconds, int(usage.read_text()) * 1024 / 1e6)

    def devns(self, *words: object) -> Process:
        return self.run(self.command, *words)

    def solve(self, problem: Path, seed: int, *flags: object) -> dict[str, Any]:
        """The JSON result, on one thread."""
        printed = self.devns("solve", problem, "--json", "--threads", 1, "--seed", seed, *flags).output
        return dict(json.loads(printed))
