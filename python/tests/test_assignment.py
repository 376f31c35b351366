import itertools
import pickle

import numpy as np
import pytest
import scipy.optimize

import devns

KINDS = {
    "whole": lambda rng, shape: rng.integers(0, 20, shape),
    "negative": lambda rng, shape: rng.integers(-9, 9, shape),
    "boolean": lambda rng, shape: rng.random(shape) < 0.4,
    "unsigned": lambda rng, shape: rng.integers(0, 256, shape, np.uint8),
    "normal": lambda rng, shape: rng.normal(size=shape),
    "tiny": lambda rng, shape: rng.random(shape) * 1e-100,
    "huge": lambda rng, shape: rng.normal(size=shape) * 1e100,
    "offset": lambda rng, shape: 1e4 + rng.random(shape),
    "strided": lambda rng, shape: rng.random(shape, np.float32).T[::-1],
}


def objective(a, b, columns):
    """As scipy's manual defines it."""
    p = np.eye(len(a))[list(columns)]
    return np.trace(np.asarray(a, float).T @ p @ np.asarray(b, float) @ p.T)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("pairs", [[], [[4, 0], [1, 3]]])
def test_small_problems_are_solved_exactly(kind, maximize, pairs):
    rng = np.random.default_rng(1)
    a, b = KINDS[kind](rng, (6, 6)), KINDS[kind](rng, (6, 6))
    given = a.copy(), b.copy()
    result = devns.quadratic_assignment(
        a, b, options={"maximize": maximize, "partial_match": pairs, "rng": 1}
    )
    allowed = [p for p in itertools.permutations(range(6)) if all(p[i] == j for i, j in pairs)]
    values = [objective(a, b, p) for p in allowed]
    assert tuple(result.col_ind) in allowed
    assert result.fun == pytest.approx(objective(a, b, result.col_ind), rel=1e-12, abs=0)
    assert result.fun == pytest.approx(max(values) if maximize else min(values), rel=1e-12, abs=0)
    assert np.array_equal((a, b), given)


@pytest.mark.parametrize("method", ["faq", "2opt"])
@pytest.mark.parametrize("options", [{}, {"maximize": True}, {"partial_match": np.array([[3, 7], [9, 0]])}])
def test_it_stands_in_for_scipy(method, options):
    a, b = np.random.default_rng(2).normal(size=(2, 20, 20))
    theirs, ours = (
        module.quadratic_assignment(a, b, method, {**options, "rng": np.random.default_rng(3)})
        for module in (scipy.optimize, devns)
    )
    assert ours.keys() == theirs.keys()
    assert (ours.col_ind.dtype, ours.col_ind.shape) == (theirs.col_ind.dtype, theirs.col_ind.shape)
    assert ours["fun"] == ours.fun == pytest.approx(objective(a, b, ours.col_ind))
    assert ours.fun > theirs.fun if options.get("maximize") else ours.fun < theirs.fun
    assert ours.nit > 0
    assert pickle.loads(pickle.dumps(ours)).fun == ours.fun


@pytest.mark.parametrize(
    ("a", "b", "pairs"),
    [
        (np.empty((0, 0)), np.empty((0, 0)), None),
        (3, -2, None),
        ([[1, 2], [3, 4]], [[5, 6], [7, 9]], [[0, 1], [1, 0]]),
        ([[1, 2], [3, 4]], [[5, 6], [7, 9]], [0, 1]),
    ],
)
def test_trivial_problems_end_as_in_scipy(a, b, pairs):
    theirs, ours = (
        m.quadratic_assignment(a, b, options={"partial_match": pairs}) for m in (scipy.optimize, devns)
    )
    assert (list(ours.col_ind), ours.fun) == (list(theirs.col_ind), theirs.fun)


def test_a_shuffled_graph_is_matched_from_a_few_seeds():
    rng = np.random.default_rng(4)
    a = np.triu(rng.random((40, 40)) < 0.3, 1)
    a, order = a | a.T, rng.permutation(40)
    seeds = np.column_stack([order[:6], np.arange(6)])
    options = {"maximize": True, "partial_match": seeds, "rng": 1, "threads": 1}
    result = devns.quadratic_assignment(a, a[order][:, order], options=options)
    assert np.array_equal(result.col_ind[order], np.arange(40))


def test_the_generator_decides_the_path():
    a, b = np.random.default_rng(5).random((2, 80, 80))

    def columns(rng):
        return list(devns.quadratic_assignment(a, b, options={"rng": rng, "steps": 500}).col_ind)

    assert columns(7) == columns(np.random.default_rng(7)) != columns(8)
    assert columns(np.random.RandomState(7)) == columns(np.random.RandomState(7))


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"steps": 0}])
@pytest.mark.parametrize("pairs", [None, [[5, 6]]])
def test_there_is_a_permutation_however_short_the_search(limit, pairs):
    a, b = np.random.default_rng(6).random((2, 50, 50))
    result = devns.quadratic_assignment(a, b, options={**limit, "partial_match": pairs})
    assert sorted(result.col_ind) == list(range(50))
    assert pairs is None or result.col_ind[5] == 6


@pytest.mark.parametrize(
    "changes",
    [
        {"A": np.ones((3, 2))},
        {"B": np.ones((2, 2))},
        {"A": np.ones((3, 3, 3))},
        {"B": np.full((3, 3), np.nan)},
        {"method": "best"},
        {"options": {"partial_match": [[0, 1, 2]]}},
        {"options": {"partial_match": [[0, 3]]}},
        {"options": {"partial_match": [[-1, 0]]}},
        {"options": {"partial_match": [[0, 1], [2, 1]]}},
        {"options": {"partial_match": [[0, 1], [0, 2]]}},
    ],
)
@pytest.mark.parametrize("module", [scipy.optimize, devns])
def test_it_refuses_what_scipy_refuses(module, changes):
    with pytest.raises(ValueError, match=r"must|twice|invalid"):
        module.quadratic_assignment(**{"A": np.ones((3, 3)), "B": np.ones((3, 3)), **changes})


@pytest.mark.parametrize(
    ("a", "error", "words"),
    [
        ([["1"]], TypeError, "real numbers"),
        ([[1j]], TypeError, "real numbers"),
        (None, TypeError, "real numbers"),
        ([[1, 2], [3]], ValueError, "different lengths"),
        (np.ma.masked_all((1, 1)), ValueError, "masked"),
        ([[np.inf]], ValueError, r"A\[0, 0\] is inf"),
        (np.zeros((2049, 2049)), ValueError, "limit of 2048"),
    ],
)
def test_a_bad_matrix_is_named(a, error, words):
    with pytest.raises(error, match=words):
        devns.quadratic_assignment(a, a)


def test_an_unknown_option_warns():
    with pytest.warns(devns.InputWarning, match="'maximise'$"):
        devns.quadratic_assignment(1, 1, options={"maximise": True, "P0": "randomized", "maxiter": 5})
