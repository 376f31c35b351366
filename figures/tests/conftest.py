"""Instances that are small enough to be solved by hand."""

import itertools
from pathlib import Path

import numpy as np
import pytest

from figures.problems.mapping import Graph

# A path of 1, 2 and 3, as the first edge's later length holds. An inner vertex is best, at a cost of 8.
MEDIANS = "4 4 1\n1 2 9\n2 3 2\n3 4 3\n2 1 1\n"
# Opening the second facility alone costs 2 + 5 + 1, the first alone 13, and both 8.5.
FACILITIES = "2 2\ncapacity 4.5\ncapacity 2\n7\n1 5\n7\n7.5 1\n"
# Two fragments that do not fit on one site: 2 x 3 x 4 + 1 + 1 one way round, and 2 x 3 x 5 + 2 + 2 the other.
GENERALIZED = "2 2 2\n0 3\n0 0\n0 4\n5 0\n1 2\n2 1\n3 3\n5 5\n"
DELAYS = ",a,b,c\na,0,2,7\nb,3,0,6\nc,7,6,0\n"
QAP_SIZE = 6


@pytest.fixture
def instances(tmp_path: Path) -> Path:
    """They have the names that the suites look for."""
    a, b = np.random.default_rng(1).integers(0, 9, (2, QAP_SIZE, QAP_SIZE))
    optimum = min((a * b[np.ix_(p, p)]).sum() for p in itertools.permutations(range(QAP_SIZE)))
    texts = {
        "qaplib/tai100a.dat": " ".join(map(str, [QAP_SIZE, *a.flat, *b.flat])),
        "gqap/30-20-95.txt": GENERALIZED,
        "pmed/path.txt": MEDIANS,
        "uflp/pair.txt": FACILITIES,
        "real/cometbft-aws-latencies.csv": DELAYS,
        "best_known.csv": f"name,best_known\ntai100a,{optimum}\n30-20-95,26\npath,8\npair,8\n",
        "graphs/near.graph": "",
    }
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    Graph.geometric(320, 6).write(tmp_path / "graphs/near.graph")
    return tmp_path
