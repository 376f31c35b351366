"""The whole command, with a trial of each suite that is quick and builds no Rust."""

import csv
import math
import re
from pathlib import Path
from typing import TypeAlias

import pytest

from figures.__main__ import main
from figures.harness import ROOT
from figures.page import MACHINE, marked
from figures.suites import SUITES

Capture: TypeAlias = pytest.CaptureFixture[str]

MANUAL = ROOT / "docs/performance.md"
# The suites that are left out of the trial, with their tables.
SLOW = {
    "unseen": {"unseen", "unseen-summary"},
    "rebalancer": {"rebalancer"},
    "huge": {"huge"},
    "report": {"report"},
    "controllers": {"images", "controllers", "operations"},
    "core": {"core"},
}
TRIAL = ("--effort", 0.002, "--seeds", 1)


def figures(*arguments: object) -> int:
    return main(list(map(str, arguments)))


def test_the_suites_run_and_fill_the_manuals_marks(instances: Path, capsys: Capture) -> None:
    output, quick = instances / "output", [suite for suite in SUITES if suite not in SLOW]
    assert figures(instances, *TRIAL, "--output", output, "--suites", *quick) == 0
    assert f"{len(quick)} of {len(quick)} suites ran" in capsys.readouterr().out
    runs = [run for path in output.glob("*.csv") for run in csv.DictReader(path.read_text().splitlines())]
    peers = {"FAQ", "Mt-KaHyPar", "Scotch", "textbook C", "annealing in C"}
    assert peers < {run["solver"] for run in runs}
    assert all(math.isfinite(float(run["cost"])) for run in runs if run["solver"] == "devns")
    assert min(float(run["cost"]) for run in runs if run["instance"] == "30-20-95") == 26
    assert "FAQ" in (output / "scipy.svg").read_text()
    written = "".join(path.read_text() for path in output.glob("*.md"))
    assert re.search(r"devns \d.* Scotch \d.* Mt-KaHyPar \d", written)
    tables = {MACHINE, *re.findall(r"(?m)^## (\S+)$", written)}
    assert tables.union(*SLOW.values()) == set(marked(MANUAL.read_text()))


def test_a_page_is_updated_although_a_suite_is_skipped(instances: Path, capsys: Capture) -> None:
    (instances / "qaplib/tai100a.dat").unlink()
    page, kept = instances / "page.md", "<!-- figures: scipy -->\n\n| kept |\n"
    page.write_text(f"<!-- figures: machine -->\n<!-- figures: facility -->\n{kept}")
    assert figures(instances, "--suites", "scipy", "facility", "--output", instances, "--update", page) == 0
    assert re.search(r"scipy is skipped: .* has no qaplib/\*\.dat", capsys.readouterr().err)
    tables = marked(page.read_text())
    assert "| 1 p-median | 1 s | 3 of 3 | 0.000% |" in tables["facility"]
    assert "| 1 facility location | 1 s | 3 of 3 | 0.000% |" in tables["facility"]
    assert "| `facility` |" in tables[MACHINE]
    assert page.read_text().endswith(kept)


def test_a_damaged_instance_fails_its_suite_alone(instances: Path, capsys: Capture) -> None:
    (instances / "qaplib/tai100a.dat").write_text("6 1 2 3")
    assert figures(instances, *TRIAL, "--suites", "scipy", "files", "--output", instances) == 1
    assert "neither a QAPLIB nor a GQAP file" in capsys.readouterr().err
    assert (instances / "files.md").is_file()


@pytest.mark.parametrize("flags", [("--effort", 0.5), ("--seeds", 1)])
def test_a_trial_may_not_update_a_page(tmp_path: Path, flags: tuple[str, float], capsys: Capture) -> None:
    with pytest.raises(SystemExit):
        figures(tmp_path, *flags, "--update", tmp_path / "page.md")
    assert "do not belong in the manual" in capsys.readouterr().err
