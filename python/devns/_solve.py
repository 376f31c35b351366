"""Placement problems."""

import json
import os
import warnings
from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from . import _native, _tables
from ._progress import Progress, native_callback
from ._result import Result, result_of

_UNTITLED = "the problem"


class InputWarning(UserWarning):
    """Something in the input was odd, or was not used."""


def solve(
    problem: str | os.PathLike[str] | Mapping[str, Any],
    *,
    time_limit: float | None = None,
    steps: int | None = None,
    target: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    algorithm: str = "devns",
    move_price: float | None = None,
    max_moves: int | None = None,
    max_data_moved: float | None = None,
    balance: dict[str, float] | None = None,
    parallel: int | None = None,
    best_effort: bool = False,
) -> Result:
    """Finds the cheapest placement that keeps every rule, and a safe way to get there.

    `problem` is the path of a file or folder, a dict in the JSON format, or a dict of data frames that are
    named as a folder's tables: `sites`, `fragments`, `unit_cost`, `access`, `writes` and `traffic`.

    `progress` is called on this thread, up to 50 times a second. It may raise `StopIteration` to end with the
    best placement so far. The other arguments are the flags of `devns solve`.

    Bad input raises `ValueError` or `TypeError`. Finding no placement does not: see `Result.status`.
    """
    options = _native.Options(
        time_limit=time_limit,
        steps=steps,
        target=target,
        seed=seed,
        threads=threads,
        algorithm=algorithm,
        parallel=parallel,
        best_effort=best_effort,
    )
    callback = native_callback(progress)
    read, title = _read(problem, _native.Overrides(move_price, max_moves, max_data_moved, balance))
    for warning in read.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return result_of(read, read.solve(options, callback, title))


def _read(problem: object, overrides: _native.Overrides) -> tuple[_native.Problem, str]:
    if isinstance(problem, str | os.PathLike):
        path = os.fsdecode(problem)
        title = PurePath(path).name.encode(errors="replace").decode()
        return _native.Problem.read(path, overrides), title or _UNTITLED
    if not isinstance(problem, Mapping):
        raise TypeError(
            f"a problem is a path, a dict, or a dict of data frames, not {type(problem).__name__}"
        )
    if any(map(_tables.is_table, problem.values())):
        return _native.Problem.parse_tables(_tables.as_csv(problem), overrides), _UNTITLED
    return _native.Problem.parse(json.dumps(problem, default=_plain), overrides), _UNTITLED


def _plain(value: Any) -> object:
    """What stands in JSON for a value that has no form there."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    raise TypeError(f"a problem holds dicts, lists, arrays, text and numbers, not {type(value).__name__}")
