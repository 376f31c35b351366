import numpy as np
import pandas as pd
import pytest

import devns


def tables(**changes):
    return {
        "sites": pd.DataFrame({"name": [1, 2, 3], "capacity": [10, 10, 10]}),
        "fragments": pd.DataFrame({"name": ["a", "b"], "size": [6.125, 6]}),
        "traffic": pd.DataFrame({"from": ["a"], "to": ["b"], "amount": [1.125]}),
    } | changes


def test_frames_mean_what_their_files_mean(examples):
    frames = {path.stem: pd.read_csv(path) for path in (examples / "shop-csv").iterdir()}
    indexed = frames | {
        "sites": frames["sites"].set_index("name"),
        "fragments": frames["fragments"].convert_dtypes().set_index("name", drop=False),
        "unit_cost": frames["unit_cost"].set_index("from/to").rename_axis(index=None),
        "access": frames["access"].set_index(["site", "fragment"]),
        "traffic": frames["traffic"].iloc[::-1],
    }
    wanted = devns.solve(examples / "shop-csv", threads=1)
    for given in (frames, indexed):
        result = devns.solve(given, threads=1)
        assert (result.cost, result.placement, result.plan) == (wanted.cost, wanted.placement, wanted.plan)


def test_cells_may_hold_gaps_and_lists():
    fragments = pd.DataFrame(
        {"name": ["a", "b"], "size": 6, "pin": [3, np.nan], "forbid": [[], np.array([1, 3])]}
    )
    costs = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], index=[1, 2, 3], columns=[1, 2, 3])
    result = devns.solve(tables(fragments=fragments, unit_cost=costs))
    assert (result.placement, result.cost) == ({"a": "3", "b": "2"}, 6 * 1.125)


def test_names_stay_text():
    names = ["a;b;c;d", 'say "x", y', "tab\tbed\t\t", "né", "007", "1.50"]
    frames = {"sites": tables()["sites"], "fragments": pd.DataFrame({"name": names, "size": 1})}
    assert list(devns.solve(frames).placement) == [name.strip() for name in names]


def test_a_column_that_is_not_used_warns():
    with pytest.warns(devns.InputWarning, match="owner"):
        devns.solve(tables(fragments=tables()["fragments"].assign(owner="me")))


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"fragments": pd.DataFrame({"name": ["a", "b"], "size": [1, np.nan]})}, ValueError, "fragments:3"),
        ({"fragments": pd.DataFrame({"name": ["a", "b"], "size": [np.inf, 1]})}, ValueError, "not a number"),
        ({"sites": pd.DataFrame()}, ValueError, "sites"),
        ({"acess": tables()["traffic"]}, ValueError, 'nearly "access"'),
        ({"move_price": 1}, TypeError, "as arguments of solve"),
    ],
)
def test_bad_tables_are_refused(changes, error, words):
    with pytest.raises(error, match=words):
        devns.solve(tables(**changes))
