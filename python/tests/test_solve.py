import json
import pickle
from decimal import Decimal
from html.parser import HTMLParser

import numpy as np
import pytest

import devns


def two_sites():
    return {
        "sites": [{"name": "paris", "capacity": 10}, {"name": "ohio", "capacity": 10}],
        "fragments": [{"name": "orders", "size": 6}, {"name": "users", "size": 6}],
        "unit_cost": [[0, 0.02], [0.03, 0]],
        "traffic": [{"from": "users", "to": "orders", "amount": 5}],
    }


def without_time(text):
    return {**json.loads(text), "seconds": None}


@pytest.mark.parametrize("name", ["shop.json", "shop-csv"])
@pytest.mark.parametrize(
    ("arguments", "flags"),
    [
        ({"steps": 300, "seed": 5}, "--steps 300 --seed 5"),
        ({"algorithm": "tabu", "target": 1e6}, "--algorithm tabu --target 1e6"),
        ({"move_price": 40, "max_moves": 3, "parallel": 1}, "--move-price 40 --max-moves 3 --parallel 1"),
        ({"balance": {"size": 0.2}}, "--balance size=0.2"),
        ({"max_data_moved": 200, "best_effort": True}, "--max-data 200 --best-effort"),
    ],
)
def test_it_gives_what_the_command_gives(examples, command, name, arguments, flags):
    result = devns.solve(examples / name, threads=1, **arguments)
    printed = command("solve", examples / name, "--json", "--threads", 1, *flags.split())
    stated = json.loads(printed.stdout)
    assert without_time(result.to_json()) == without_time(printed.stdout)
    for key in ("status", "placement", "cost", "lower_bound", "data_moved", "imbalance", "steps"):
        assert getattr(result, key) == stated.get(key)
    steps = [(s.fragment, s.from_site, s.to_site, at) for at, wave in enumerate(result.plan, 1) for s in wave]
    assert steps == [(s["fragment"], s["from"], s["to"], s["wave"]) for s in stated["moves"]]
    assert all(said in printed.stderr for said in result.warnings + result.notes)
    assert result.violations == stated.get("violations", [])


def test_a_dict_may_hold_arrays_and_decimals():
    problem = two_sites()
    problem["unit_cost"] = np.array(problem["unit_cost"])
    problem["fragments"][0] |= {"size": np.int32(6), "allow": {"paris", "ohio"}}
    problem["traffic"][0]["amount"] = Decimal("5.000000000000000000001")
    result = devns.solve(problem)
    assert result.placement == {"orders": "ohio", "users": "paris"}
    assert (result.cost, result.plan, result.data_moved) == (0.1, None, None)
    assert "0.10000000000000000000002" in result.to_json()


def test_the_plan_has_each_kind_of_step():
    result = devns.solve(
        {
            "sites": [{"name": "a"}, {"name": "b"}, {"name": "old", "state": "drain"}],
            "fragments": [
                {"name": "moved", "size": 1, "current": "old", "pin": "a"},
                {"name": "added", "size": 1, "current": ["a"], "copies": 2},
                {"name": "dropped", "size": 1, "current": ["a", "old"], "copies": 1, "pin": "a"},
                {"name": "promoted", "size": 1, "current": ["a", "b"], "pin": "b"},
            ],
            "move_price": 1,
        }
    )
    assert {step for wave in result.plan for step in wave} == {
        devns.Step("move", "moved", "old", "a", "old", None, False),
        devns.Step("add", "added", None, "b", "a", None, False),
        devns.Step("drop", "dropped", "old", None, None, None, False),
        devns.Step("promote", "promoted", None, None, None, "b", False),
    }
    assert result.placement == {"moved": "a", "added": ["a", "b"], "dropped": ["a"], "promoted": ["b", "a"]}
    assert pickle.loads(pickle.dumps(result)) == result


def test_no_placement_is_a_result():
    problem = two_sites()
    problem["fragments"][0]["size"] = 11
    result = devns.solve(problem)
    assert (result.status, result.placement, result.cost) == ("infeasible", None, None)
    assert "orders" in result.reason
    assert result.reason in repr(result)


def test_odd_input_warns():
    problem = two_sites()
    problem["traffic"][0]["from"] = "Users"
    with pytest.warns(devns.InputWarning, match="Users") as caught:
        result = devns.solve(problem)
    assert result.warnings == [str(caught[0].message)]
    assert caught[0].filename == __file__


def test_a_notebook_shows_the_report_in_a_frame():
    tags = []

    class Parser(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append((tag, dict(attributes)))

    name = '"><blink>'
    result = devns.solve({"sites": [{"name": name}], "fragments": [{"name": name, "size": 1}]})
    Parser().feed(result._repr_html_())
    [(tag, attributes)] = tags
    assert (tag, attributes["srcdoc"]) == ("iframe", result.to_html())
    Parser().feed(result.to_html())
    assert "table" in dict(tags)
    assert "blink" not in dict(tags)


@pytest.mark.parametrize("size", [float("nan"), float("inf"), -1, "many", [1], None])
def test_a_bad_problem_gets_the_commands_message(command, tmp_path, size):
    problem, path = two_sites(), tmp_path / "problem.json"
    problem["fragments"][1]["size"] = size
    path.write_text(json.dumps(problem))
    printed = command("solve", path).stderr
    for given, name in [(path, str(path)), (problem, "the problem")]:
        with pytest.raises(ValueError, match="help: ") as raised:
            devns.solve(given)
        assert f"error: {raised.value}\n" == printed.replace(str(path), name)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"problem": 7}, TypeError, "a problem is a path"),
        ({"problem": {"sites": object()}}, TypeError, "not object"),
        ({"problem": "absent.json"}, ValueError, "absent.json: cannot read it"),
        ({"problem": "a\0b"}, ValueError, "cannot read it"),
        ({"time_limit": -1}, ValueError, "time_limit must be 0 or more"),
        ({"time_limit": float("nan")}, ValueError, 'time_limit: "NaN" is not a number'),
        ({"time_limit": "1"}, TypeError, "time_limit must be a number"),
        ({"target": 10**400}, ValueError, "target must be a number"),
        ({"seed": -1}, ValueError, "seed must be a whole number"),
        ({"steps": 1.5}, TypeError, "steps must be a whole number"),
        ({"threads": 0}, ValueError, "from 1 to 1024"),
        ({"parallel": 0}, ValueError, "parallel must be"),
        ({"algorithm": "tabou"}, ValueError, "tabu"),
        ({"move_price": -1}, ValueError, "is negative"),
        ({"balance": {"sise": 0.1}}, ValueError, "sise"),
        ({"balance": 0.1}, TypeError, "dict"),
        ({"progress": True}, TypeError, "progress must be a function"),
    ],
)
def test_a_bad_argument_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        devns.solve(**{"problem": two_sites(), **arguments})
