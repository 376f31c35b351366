"""A trial of every suite, on small instances that are made here."""

import csv
import itertools
import math
import re
import subprocess
import sys

import numpy as np
import pytest

from figures import tune
from figures.harness import ROOT
from figures.mapping import Graph, Mapping, Sites
from figures.tables import replace_tables

# A path of 1, 2 and 3, as the first edge's later length holds. An inner vertex is best, at a cost of 8.
MEDIANS = "4 4 1\n1 2 9\n2 3 2\n3 4 3\n2 1 1\n"
# Opening the second facility alone costs 2 + 5 + 1, the first alone 13, and both 8.5.
FACILITIES = "2 2\ncapacity 4.5\ncapacity 2\n7\n1 5\n7\n7.5 1\n"
# Two fragments that do not fit on one site: 2 x 3 x 4 + 1 + 1 one way round, and 2 x 3 x 5 + 2 + 2 the other.
GENERALIZED = "2 2 2\n0 3\n0 0\n0 4\n5 0\n1 2\n2 1\n3 3\n5 5\n"


def figures(*arguments):
    command = [sys.executable, "-m", "figures", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.fixture
def instances(tmp_path):
    a, b = np.random.default_rng(1).integers(0, 9, (2, 6, 6))
    optimum = min((a * b[np.ix_(p, p)]).sum() for p in itertools.permutations(range(6)))
    delays = [["", "a", "b", "c"], ["a", 0, 2, 7], ["b", 3, 0, 6], ["c", 7, 6, 0]]
    texts = {
        "qaplib/tai100a.dat": " ".join(map(str, [6, *a.flat, *b.flat])),
        "gqap/02-02-60.txt": GENERALIZED,
        "pmed/path.txt": MEDIANS,
        "uflp/pair.txt": FACILITIES,
        "real/cometbft-aws-latencies.csv": "".join(",".join(map(str, row)) + "\n" for row in delays),
        "best_known.csv": f"name,best_known\ntai100a,{optimum}\n02-02-60,26\npath,8\npair,8\n",
        "graphs/near.graph": "",
    }
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    Graph.geometric(320, 6).write(tmp_path / "graphs/near.graph")
    return tmp_path


def test_every_suite_runs_and_fills_the_manuals_marks(instances):
    output = instances / "output"
    ran = figures(instances, "--effort", 0.005, "--seeds", 1, "--output", output)
    assert ran.returncode == 0, ran.stderr
    with (output / "runs.csv").open() as file:
        runs = list(csv.DictReader(file))
    assert {"devns", "FAQ", "Mt-KaHyPar", "Scotch"} < {run["solver"] for run in runs}
    assert all(math.isfinite(float(run["cost"])) for run in runs if run["solver"] == "devns")
    costs = {run["instance"]: float(run["cost"]) for run in runs}
    assert [costs[name] for name in ("02-02-60", "path", "pair")] == [26, 8, 8]
    assert "FAQ" in (output / "scipy.svg").read_text()
    tables = dict(part.split("\n\n", 1) for part in (output / "tables.md").read_text().split("## ")[1:])
    assert "not found" not in tables["machine"].split("| Scotch |")[1]
    marks = re.findall(r"<!-- figures: (\S+) -->", (ROOT / "docs/performance.md").read_text())
    assert {"graphs"} < set(marks) <= set(tables)


def test_a_missing_set_is_named(tmp_path):
    ran = figures(tmp_path, "--suites", "scipy", "--output", tmp_path)
    assert (ran.returncode, "has no qaplib/*.dat" in ran.stderr) == (1, True)


def test_only_the_marked_table_is_replaced():
    page = "<!-- figures: a -->\n\n| old |\n| --- |\n\nText\n\n| other |\n<!-- figures: b -->\n| kept |\n"
    wanted = page.replace("| old |\n| --- |\n", "| \\1 |\n")
    assert replace_tables(page, {"a": "| \\1 |\n", "c": "| c |\n"}) == (wanted, ["c"])


def test_a_mapping_is_priced_by_its_hierarchy(tmp_path):
    path = Graph.unweighted(4, np.arange(3), np.arange(1, 4))
    mapping = Mapping.saved("path", path, Sites.hierarchy((2, 1), (2, 10)), tmp_path)
    assert mapping.graph_file.read_text() == "4 3\n2\n1 3\n2 4\n3\n"
    assert [mapping.cost(np.array(sites)) for sites in ([0, 1, 2, 3], [0, 2, 1, 3])] == [12, 30]
    assert mapping.cost(np.array([0, 0, 1, 2])) == math.inf


@pytest.mark.parametrize("constant", tune.CONSTANTS, ids=lambda constant: constant.name)
def test_each_constant_is_tried_on_both_sides(constant):
    source = (ROOT / constant.file).read_text()
    lower, higher = (constant.value(constant.changed(source, value)) for value in constant.values)
    assert float(lower) < float(constant.value(source)) < float(higher)
