"""The quadratic assignment problem, with the interface of `scipy.optimize.quadratic_assignment`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Floats, assign, check_square, dense_edges, floats
from ._solve import InputWarning

_METHODS = ("devns", "faq", "2opt")
_SEARCH_OPTIONS = ("time_limit", "steps", "threads")
# These tune scipy's methods, and say nothing of the problem.
_IGNORED_OPTIONS = ("P0", "shuffle_input", "maxiter", "tol", "partial_guess")
_OPTIONS = ("maximize", "partial_match", "rng", *_SEARCH_OPTIONS, *_IGNORED_OPTIONS)

# Whole numbers up to this, and their differences, reach the search exactly. Other matrices are scaled to it.
_RESOLUTION = 1e14


class AssignmentResult(dict[str, Any]):
    """As in scipy, each field is both a key and an attribute."""

    col_ind: NDArray[np.intp]
    """Node `i` of `A` is matched to node `col_ind[i]` of `B`."""
    fun: float
    """The objective, `(A * B[col_ind][:, col_ind]).sum()`."""
    nit: int
    """The steps that the search took."""

    def __init__(self, col_ind: NDArray[np.intp], fun: float, nit: int) -> None:
        super().__init__(col_ind=col_ind, fun=fun, nit=nit)
        self.col_ind, self.fun, self.nit = col_ind, fun, nit


def quadratic_assignment(
    A: ArrayLike, B: ArrayLike, method: str = "devns", options: Mapping[str, Any] | None = None
) -> AssignmentResult:
    """Finds a permutation matrix `P` with a low `trace(A.T @ P @ B @ P.T)`.

    `options` may hold scipy's `maximize`, `partial_match` and `rng`, and `time_limit`, `steps` and `threads`
    as for `solve`. scipy's methods and their own options are accepted, but the search is always devns's.
    """
    options = _checked(method, {} if options is None else options)
    a, b = _matrix("A", A), _matrix("B", B)
    if a.shape != b.shape:
        raise ValueError(f"A and B must have one shape, but have {a.shape} and {b.shape}")
    pins = _pins(options.get("partial_match"), len(a))
    seed = int.from_bytes(_generator(options.get("rng")).bytes(8))
    limits: dict[str, Any] = {name: options.get(name) for name in _SEARCH_OPTIONS}
    search = _native.Options(seed=seed, search_only=True, **limits)
    if len(a) == 0:
        return AssignmentResult(np.arange(0), 0.0, 0)
    sites = _native.Topology.matrix(_as_costs(-b if options.get("maximize") else b), imbalance=0)
    problem = _native.Problem.from_graph(len(a), dense_edges(_as_costs(a)), [], pins, sites)
    columns, steps = assign(problem, search)
    return AssignmentResult(columns, float((a * b[columns][:, columns]).sum()), steps)


def _checked(method: str, options: Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(method, str) or not isinstance(options, Mapping):
        raise TypeError("method must be a str, and options a dict that is given fourth or by name")
    if method.lower() not in _METHODS:
        raise ValueError(f"method must be one of {', '.join(_METHODS)}, not {method!r}")
    if unknown := [repr(name) for name in options if name not in _OPTIONS]:
        warnings.warn(f"unknown options are ignored: {', '.join(unknown)}", InputWarning, stacklevel=3)
    return options


def _generator(rng: Any) -> np.random.Generator | np.random.RandomState:
    return rng if isinstance(rng, np.random.RandomState) else np.random.default_rng(rng)


def _matrix(name: str, values: ArrayLike) -> Floats:
    matrix = np.atleast_2d(floats(name, values))
    check_square(name, matrix.shape)
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise ValueError(f"{name}[{row}, {column}] is {matrix[row, column]}, but must be a finite number")
    return matrix


def _pins(partial_match: ArrayLike | None, nodes: int) -> list[tuple[int, int]]:
    pairs = np.atleast_2d(floats("partial_match", [] if partial_match is None else partial_match))
    if pairs.size == 0:
        return []
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"partial_match must have two columns, but its shape is {pairs.shape}")
    if not np.isin(pairs, np.arange(nodes)).all():
        raise ValueError(f"partial_match must hold nodes, which are whole numbers below {nodes} and from 0")
    if any(len(set(column)) < len(pairs) for column in pairs.T):
        raise ValueError("partial_match matches a node twice")
    return [(int(row), int(column)) for row, column in pairs]


def _as_costs(matrix: Floats) -> Floats:
    """Whole numbers from 0 up, under which permutations rank as they do under `matrix`.

    A permutation maps the diagonal to itself. So a constant that is added to all of the diagonal, or to all
    of the rest, adds one amount to every permutation's objective.
    """
    largest = np.abs(matrix).max()
    is_whole = largest <= _RESOLUTION and (matrix == np.rint(matrix)).all()
    if is_whole and matrix.min() >= 0:
        return matrix
    costs = matrix.copy() if is_whole else matrix / largest
    diagonal = np.eye(len(matrix), dtype=bool)
    for part in (diagonal, ~diagonal):
        costs[part] -= costs[part].min(initial=np.inf)
    return costs if is_whole or not costs.any() else np.rint(costs / costs.max() * _RESOLUTION)
