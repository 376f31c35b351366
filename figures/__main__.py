"""Reruns the figures of docs/performance.md, and writes their tables, charts and runs."""

import argparse
import sys
import sysconfig
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import machine
from .charts import draw
from .harness import MissingError, Setup, SetupError, require_programs
from .page import machine_table, marked, replace_tables
from .results import Outcome, write_runs
from .suites import SUITES

SEEDS = 3


def arguments(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m figures", description=__doc__)
    add = parser.add_argument
    add("instances", type=Path, help="the folder of public instances")
    add("--suites", nargs="+", choices=SUITES, default=list(SUITES), metavar="NAME", help="of %(choices)s")
    add("--output", type=Path, default=Path("devns-figures"), help="default: %(default)s")
    add("--update", type=Path, metavar="PAGE", help="replace the marked tables in this page")
    add("--devns", type=Path, default=Path(sysconfig.get_path("scripts"), "devns"), help="the command")
    add("--seeds", type=int, default=SEEDS, help="default: %(default)s")
    add("--effort", type=float, default=1, help="scales time limits and generated sizes, for a trial")
    given = parser.parse_args(words)
    if given.seeds < 1 or not 0 < given.effort <= 1:
        parser.error("--seeds must be at least 1, and --effort above 0 and at most 1")
    if given.update and (given.effort, given.seeds) != (1, SEEDS):
        parser.error("a trial's figures do not belong in the manual; leave out --effort and --seeds")
    if not given.instances.is_dir():
        parser.error(f"there is no folder {given.instances}")
    if given.update and not given.update.is_file():
        parser.error(f"there is no page {given.update}")
    return given


@contextmanager
def fresh_setup(given: argparse.Namespace) -> Iterator[Setup]:
    with tempfile.TemporaryDirectory() as scratch:
        seeds = range(1, given.seeds + 1)
        yield Setup(given.instances, Path(scratch), given.devns.absolute(), seeds, given.effort)


def write_files(folder: Path, suite: str, outcome: Outcome, preface: str) -> None:
    tables = "".join(f"\n## {table.name}\n\n{table.markdown()}" for table in outcome.tables)
    (folder / f"{suite}.md").write_text(f"{preface}\n{tables}", "utf-8")
    if outcome.runs:
        write_runs(outcome.runs, folder / f"{suite}.csv")
    for chart in outcome.charts:
        draw(chart, folder / f"{chart.name}.svg")


def update_page(path: Path, suite: str, outcome: Outcome, described: str) -> None:
    page = path.read_text("utf-8")
    tables = [*outcome.tables, machine_table(page, suite, described)]
    for table in tables:
        if table.name not in marked(page):
            print(f"note: {path} has no mark for the table {table.name}", file=sys.stderr)
    path.write_text(replace_tables(page, tables), "utf-8")


def run_suite(suite: str, given: argparse.Namespace, described: str) -> None:
    """Its results are written at once, so that nothing that happens to a later suite can lose them."""
    start = time.perf_counter()
    with fresh_setup(given) as setup:
        outcome = SUITES[suite](setup)
    took = f"`{suite}` took {time.perf_counter() - start:.0f} s at an effort of {given.effort:g}."
    print(took, file=sys.stderr)
    write_files(given.output, suite, outcome, f"{described}\n\n{took}")
    if given.update:
        update_page(given.update, suite, outcome, described)


def main(words: list[str]) -> int:
    """Gives the exit status."""
    given = arguments(words)
    try:
        require_programs("time")
        if not given.devns.is_file():
            raise SetupError(f"there is no command {given.devns}; install ./python, or give --devns")
        given.output.mkdir(parents=True, exist_ok=True)
        with fresh_setup(given) as setup:
            described = machine.describe(setup)
    except (SetupError, OSError) as error:
        sys.exit(f"error: {error}")
    skipped, failed = [], []
    for suite in given.suites:
        print(f"== {suite}", file=sys.stderr)
        try:
            run_suite(suite, given, described)
        except MissingError as error:
            skipped.append(f"note: the suite {suite} is skipped: {error}")
        except Exception as error:
            if not isinstance(error, SetupError | OSError):
                traceback.print_exc()
            failed.append(f"error: the suite {suite} failed: {error}")
    for line in skipped + failed:
        print(line, file=sys.stderr)
    ran = len(given.suites) - len(skipped) - len(failed)
    print(f"{ran} of {len(given.suites)} suites ran; see {given.output}.")
    return 1 if failed or not ran else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
