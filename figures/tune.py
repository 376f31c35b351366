"""Tries other values for each constant of the paper's baselines, one constant at a time.

The constants are compiled in, so each value is tried in a build from a copy of the source. The problems are
like those of the study, but from other seeds.
"""

import argparse
import csv
import json
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .harness import ROOT
from .tables import Table

BASELINES = "host/src/engine/baselines"
# The study uses each size as its own seed.
SEED_OFFSET = 1000


@dataclass(frozen=True)
class Constant:
    algorithm: str
    """The method that it is judged by."""
    file: str
    name: str
    values: tuple[str, ...]
    """To be tried beside the one in the source."""

    def find(self, source: str) -> re.Match[str]:
        found = list(re.finditer(rf"\bconst {self.name}: \w+ = ([^;]+);", source))
        if len(found) != 1:
            raise SystemExit(f"error: {self.file} defines {self.name} {len(found)} times; update CONSTANTS")
        return found[0]

    def value(self, source: str) -> str:
        return self.find(source)[1]

    def changed(self, source: str, value: str) -> str:
        start, end = self.find(source).span(1)
        return source[:start] + value + source[end:]


CONSTANTS = (
    Constant("tabu", "core/src/parameters.rs", "TENURE_PER_NODE", ("2", "8")),
    Constant("tabu", "core/src/parameters.rs", "ASPIRATION_AGE", ("2", "10")),
    Constant("anneal", f"{BASELINES}/anneal.rs", "HOT", ("0.1", "0.6")),
    Constant("anneal", f"{BASELINES}/anneal.rs", "COLD", ("0.005", "0.04")),
    Constant("anneal", f"{BASELINES}/anneal.rs", "SWAP_CHANCE", ("0.5", "0.9")),
    Constant("pso", f"{BASELINES}/pso.rs", "PARTICLES", ("5", "20")),
    Constant("pso", f"{BASELINES}/pso.rs", "INERTIA", ("0.3", "0.7")),
    Constant("pso", f"{BASELINES}/pso.rs", "PULL", ("1.0", "2.0")),
    Constant("aco", f"{BASELINES}/aco.rs", "REINFORCEMENT", ("10.0", "90.0")),
    Constant("aco", f"{BASELINES}/aco.rs", "MEMORY", ("0.0", "0.8")),
    Constant("ga3", f"{BASELINES}/genetic.rs", "POPULATION", ("7", "28")),
    Constant("ga3", f"{BASELINES}/genetic.rs", "MUTATIONS", ("2", "8")),
    Constant("hg-mts", f"{BASELINES}/hybrid.rs", "PERIOD", ("5", "20")),
    Constant("hg-mts", f"{BASELINES}/hybrid.rs", "TABU_STEPS", ("2", "8")),
)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m figures.tune", description=__doc__)
    add, names = parser.add_argument, [constant.name for constant in CONSTANTS]
    add("--constants", nargs="+", choices=names, default=names, metavar="NAME", help="default: all")
    add("--sizes", nargs="+", type=int, default=[20, 40, 60, 80, 100], help="default: %(default)s")
    add("--seeds", type=int, default=3, help="default: %(default)s")
    add("--time-limit", type=float, default=1, help="of each run; default: %(default)s s")
    add("--profile", default="release", help="Cargo's; default: %(default)s")
    return parser.parse_args()


def build(tree: Path, profile: str) -> str:
    """Gives the command's path."""
    command = ["cargo", "build", "--locked", "--package=devns", "--no-default-features", "--features=study"]
    # A shared folder, such as that of CARGO_TARGET_DIR, would be left with a changed build.
    command += ["--target-dir=target", f"--profile={profile}", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, subprocess.check_output(command, cwd=tree, text=True).splitlines())
    return next(str(message["executable"]) for message in messages if message.get("executable"))


def mean_cost(devns: str, algorithm: str, given: argparse.Namespace) -> float:
    """The geometric mean over all runs. A run that finds no placement makes it infinite."""
    with tempfile.TemporaryDirectory() as scratch:
        problems = [Path(scratch, f"paper-{size}.json") for size in given.sizes]
        for size, path in zip(given.sizes, problems, strict=True):
            generate = [devns, "generate", "paper", f"--size={size}", f"--seed={SEED_OFFSET + size}"]
            path.write_bytes(subprocess.check_output(generate))
        flags = [f"--algorithms={algorithm}", f"--seeds={given.seeds}", f"--time-limit={given.time_limit}"]
        subprocess.check_output(
            [devns, "bench", *problems, *flags, "--threads=1", "--output=out"], cwd=scratch
        )
        with Path(scratch, "out/runs.csv").open(encoding="utf-8-sig", newline="") as runs:
            return geometric_mean(float(run["cost"] or "inf") for run in csv.DictReader(runs))


def main() -> None:
    given = arguments()
    chosen = [constant for constant in CONSTANTS if constant.name in given.constants]
    table = Table("tuning", ["Method", "Constant", "Its value", "Tried", "Change in cost"])
    with tempfile.TemporaryDirectory() as scratch:
        left_out = shutil.ignore_patterns(".*", "target")
        tree = shutil.copytree(ROOT, Path(scratch, "devns"), ignore=left_out, copy_function=shutil.copy)
        devns = build(tree, given.profile)
        usual = {name: mean_cost(devns, name, given) for name in {constant.algorithm for constant in chosen}}
        for constant in chosen:
            path = tree / constant.file
            source = path.read_text("utf-8")
            for value in constant.values:
                path.write_text(constant.changed(source, value), "utf-8")
                ratio = (
                    mean_cost(build(tree, given.profile), constant.algorithm, given)
                    / usual[constant.algorithm]
                )
                names = [f"`{constant.algorithm}`", f"`{constant.name}`"]
                table.rows.append([*names, constant.value(source), value, f"{ratio - 1:+.2%}"])
            path.write_text(source, "utf-8")
    print(table.markdown(), end="")


if __name__ == "__main__":
    main()
