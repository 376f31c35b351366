"""What the functions on arrays share."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._progress import Progress, native_callback

Floats: TypeAlias = NDArray[np.float64]
Edges: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], Floats]


def floats(name: str, values: Any) -> Floats:
    """Unlike numpy, it takes no text for a number, and drops no imaginary part or mask."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill them in")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths") from error
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype.name}")
    return np.require(array, np.float64, ["C", "A"])


def check_square(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{name} must be a square matrix, but its shape is {shape}")


def edges(senders: Any, receivers: Any, amounts: Floats) -> Edges:
    return np.ascontiguousarray(senders, np.uint32), np.ascontiguousarray(receivers, np.uint32), amounts


def dense_edges(matrix: Floats) -> Edges:
    rows, columns = np.nonzero(matrix)
    return edges(rows, columns, matrix[rows, columns])


def assign(
    problem: _native.Problem, options: _native.Options, progress: Callable[[Progress], object] | None = None
) -> tuple[NDArray[np.intp], int]:
    """The site of each vertex, and the steps that the search took."""
    found = problem.assign(options, native_callback(progress))
    if found["sites"] is not None:
        return np.frombuffer(found["sites"], np.int64).astype(np.intp), found["steps"]
    if found["reason"] is not None:
        raise ValueError(f"there is no feasible placement: {found['reason']}")
    raise RuntimeError("no feasible placement was found, but one may exist; allow more time or imbalance")
