"""Data frames as the tables of a problem's folder. It uses their attributes, and does not import pandas."""

import csv
import io
import math
from collections.abc import Mapping
from typing import Any

# A cell lists several sites with this between them.
_SEPARATOR = "|"


def is_table(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def as_csv(tables: Mapping[str, Any]) -> list[tuple[str, str]]:
    for name, table in tables.items():
        if not is_table(table):
            raise TypeError(
                f"{name!r} is no data frame, but other entries are\n"
                "  help: give only tables here, and settings such as move_price as arguments of solve"
            )
    return [(name, _csv(_with_labels(table))) for name, table in tables.items()]


def _with_labels(table: Any) -> Any:
    """The index becomes a column if it is named, or if it labels the rows of a matrix."""
    is_named = any(name is not None and name not in table.columns for name in table.index.names)
    if is_named:
        return table.reset_index()
    if table.columns.isin(table.index).any():
        return table.rename_axis(index="").reset_index()
    return table


def _csv(table: Any) -> str:
    text = io.StringIO()
    # Quotes keep a name with a semicolon or a tab from passing for several cells.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(map(_cell, table.columns))
    cells = table.astype(object).where(table.notna(), "")
    writer.writerows(map(_cell, row) for row in cells.itertuples(index=False, name=None))
    return text.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float) and math.isfinite(value):
        # pandas holds whole numbers as floats where a column has gaps, but site 3 is not site "3.0".
        return str(int(value)) if value.is_integer() else str(value)
    if isinstance(value, list | tuple | set | frozenset) or getattr(value, "ndim", 0) == 1:
        return _SEPARATOR.join(map(_cell, value))
    return str(value)
