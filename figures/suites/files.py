"""`devns check` on one large problem, as JSON and as a folder of CSV files."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..harness import Setup, SetupError
from ..problems.mapping import Whole
from ..results import Outcome, Run
from ..tables import Table

FRAGMENTS = 1_000_000
LEAST_FRAGMENTS = 1_000
SITES = 100
ROWS_PER_FRAGMENT = 8
LARGEST_NUMBER = 1_000
ROWS_AT_ONCE = 100_000
# For each table: its CSV header, and a row in CSV and in JSON.
FORMS = {
    "sites": ("name,capacity", "site-{},{}", '{{"name": "site-{}", "capacity": {}}}'),
    "fragments": ("name,size", "fragment-{},{}", '{{"name": "fragment-{}", "size": {}}}'),
    "traffic": (
        "from,to,amount",
        "fragment-{},fragment-{},{}",
        '{{"from": "fragment-{}", "to": "fragment-{}", "amount": {}}}',
    ),
}


def joined(form: str, rows: Whole, separator: str) -> Iterator[str]:
    for start in range(0, len(rows), ROWS_AT_ONCE):
        columns = rows[start : start + ROWS_AT_ONCE].T.tolist()
        yield (separator if start else "") + separator.join(map(form.format, *columns))


def write_json(tables: dict[str, Whole], path: Path) -> list[Path]:
    with path.open("w", encoding="ascii") as file:
        file.write('{"version": 1')
        for name, rows in tables.items():
            file.write(f',\n"{name}": [\n')
            file.writelines(joined(FORMS[name][2], rows, ",\n"))
            file.write("]")
        file.write("}\n")
    return [path]


def write_folder(tables: dict[str, Whole], folder: Path) -> list[Path]:
    folder.mkdir()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="ascii") as file:
            file.write(f"{FORMS[name][0]}\n")
            file.writelines(joined(FORMS[name][1], rows, "\n"))
    return list(folder.iterdir())


def measure(setup: Setup) -> Outcome:
    random, fragments = np.random.default_rng(1), setup.scaled(FRAGMENTS, LEAST_FRAGMENTS)
    sizes, sites = random.integers(1, LARGEST_NUMBER, fragments), random.integers(0, SITES, fragments)
    ends = random.integers(0, fragments, (ROWS_PER_FRAGMENT * fragments, 2))
    amounts = random.integers(1, LARGEST_NUMBER, len(ends))
    tables = {
        "sites": np.column_stack([np.arange(SITES), np.full(SITES, sizes.sum())]),
        "fragments": np.column_stack([np.arange(fragments), sizes]),
        "traffic": np.column_stack([ends, amounts]),
    }
    placement = setup.save("placement.part", "".join(f"{site}\n" for site in sites.tolist()))
    # With no unit costs and no zones, two sites are 1 apart.
    cost = int(amounts @ (sites[ends[:, 0]] != sites[ends[:, 1]]))
    outcome, table = Outcome(), Table("files", ["The problem as", "Size", "Seconds", "Peak memory"])
    for title, name, write in (
        ("JSON", "large.json", write_json),
        ("a folder of CSV files", "large", write_folder),
    ):
        megabytes = sum(path.stat().st_size for path in write(tables, setup.scratch / name)) / 1e6
        process = setup.devns("check", setup.scratch / name, placement, "--json")
        if (priced := json.loads(process.output)["cost"]) != cost:
            raise SetupError(f"from {title}, devns check gives a cost of {priced} and not {cost}")
        outcome.record(Run(title, "devns check", 1, "none", process.seconds, cost))
        table.rows.append(
            [title, f"{megabytes:,.0f} MB", f"{process.seconds:.1f}", f"{process.megabytes:,.0f} MB"]
        )
    outcome.tables.append(table)
    return outcome
