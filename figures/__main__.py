"""Reruns the figures of docs/performance.md, and writes their tables, charts and runs."""

import argparse
import sys
import sysconfig
import tempfile
from pathlib import Path

from . import machine
from .charts import draw
from .harness import Setup, SetupError
from .results import Run, write_runs
from .suites import SUITES
from .tables import replace_tables


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m figures", description=__doc__)
    add = parser.add_argument
    add("instances", type=Path, help="the folder of public instances")
    add("--suites", nargs="+", choices=SUITES, default=list(SUITES), help="default: all")
    add("--output", type=Path, default=Path("devns-figures"), help="default: %(default)s")
    add("--update", type=Path, metavar="PAGE", help="replace the marked tables in this page")
    add("--devns", type=Path, default=Path(sysconfig.get_path("scripts"), "devns"), help="the command")
    add("--seeds", type=int, default=3, help="default: %(default)s")
    add("--effort", type=float, default=1, help="scales time limits and generated sizes, for a trial")
    given = parser.parse_args()
    if given.seeds < 1 or not 0 < given.effort <= 1:
        parser.error("--seeds must be at least 1, and --effort above 0 and at most 1")
    if given.update and given.effort != 1:
        parser.error("a trial's figures do not belong in the manual; leave out --effort or --update")
    if given.update and not given.update.is_file():
        parser.error(f"there is no page {given.update}")
    return given


def measure(setup: Setup, suites: list[str], output: Path) -> dict[str, str]:
    """Gives each table by its name. The files are written after each suite, as all together take long."""
    tables = {"machine": machine.describe(setup).markdown()}
    runs: list[Run] = []
    for name in suites:
        print(f"== {name}", file=sys.stderr)
        outcome = SUITES[name](setup)
        runs += outcome.runs
        tables |= {table.name: table.markdown() for table in outcome.tables}
        for chart in outcome.charts:
            draw(chart, output / f"{chart.name}.svg")
        write_runs(runs, output / "runs.csv")
        page = "\n".join(f"## {title}\n\n{text}" for title, text in tables.items())
        (output / "tables.md").write_text(page, "utf-8")
    return tables


def main() -> None:
    given = arguments()
    try:
        given.output.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            setup = Setup(
                given.instances, Path(scratch), given.devns, range(1, given.seeds + 1), given.effort
            )
            tables = measure(setup, given.suites, given.output)
        if given.update:
            page, unplaced = replace_tables(given.update.read_text("utf-8"), tables)
            given.update.write_text(page, "utf-8")
            for name in unplaced:
                print(f"note: {given.update} has no mark for the table {name}", file=sys.stderr)
    except (SetupError, OSError) as error:
        sys.exit(f"error: {error}")
    print(f"Wrote the tables, charts and runs to {given.output}.")


if __name__ == "__main__":
    main()
