"""The size of a small and a large report, and the time that Chromium takes to show each."""

import json
import os
import tempfile
from pathlib import Path
from statistics import median

from ..harness import Setup, SetupError, require_programs
from ..problems.fleet import BALANCE, Fleet
from ..results import Outcome
from ..tables import Table

# Partitions, and brokers in each rack.
FLEETS = ((100, 6), (100_000, 60))
# Of the search whose plan is reported.
SECONDS = 5
# The browser is to do nothing but open the page.
FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def seconds_to_show(setup: Setup, page: Path) -> float:
    """From starting the browser until it has loaded the page, saved a picture of its top, and ended."""
    # Chromium does not start as root otherwise.
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(dir=setup.scratch, ignore_cleanup_errors=True) as profile:
        picture = Path(profile, "top.png")
        flags = [*FLAGS, *as_root, f"--user-data-dir={profile}", f"--screenshot={picture}"]
        seconds = setup.run("chromium", *flags, page.as_uri()).seconds
        if not picture.is_file():
            raise SetupError("Chromium made no picture of the report; check that it can run headless")
    return seconds


def measure(setup: Setup) -> Outcome:
    require_programs("chromium")
    table = Table("report", ["Fragments", "Sites", "Steps in the plan", "Size", "Seconds in Chromium"])
    page, (least_partitions, least_brokers) = setup.scratch / "report.html", FLEETS[0]
    for shape in dict.fromkeys(
        (setup.scaled(m, least_partitions), setup.scaled(n, least_brokers)) for m, n in FLEETS
    ):
        fleet = Fleet(*shape, BALANCE)
        stated = setup.save("fleet.json", json.dumps(fleet.problem()))
        steps = len(setup.solve(stated, 1, "--time-limit", SECONDS * setup.effort, "--report", page)["moves"])
        seconds = median(seconds_to_show(setup, page) for _ in setup.seeds)
        counts = [f"{count:,}" for count in (len(fleet.sizes), fleet.brokers, steps)]
        table.rows.append([*counts, f"{page.stat().st_size / 1e6:.2f} MB", f"{seconds:.1f}"])
    return Outcome([table])
