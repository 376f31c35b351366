"""The cost of a JSON problem with one copy of each fragment, for the keys that the generated ones have."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeAlias

Problem: TypeAlias = dict[str, Any]
Placement: TypeAlias = dict[str, str]


def moved(problem: Problem, placement: Placement) -> list[dict[str, Any]]:
    """The fragments that end away from their current sites."""
    return [f for f in problem["fragments"] if "current" in f and f["current"] != placement[f["name"]]]


def reads(problem: Problem) -> Iterator[tuple[str, str, float]]:
    """The fragment, the site that reads it, and the amount."""
    for row in problem.get("access", []):
        yield row["fragment"], row["site"], row["amount"]
    for transaction in problem.get("transactions", []):
        for site, frequency in transaction["frequency"].items():
            for fragment, amount in transaction.get("reads", {}).items():
                yield fragment, site, frequency * amount


def transfers(problem: Problem) -> Iterator[tuple[str, str, float]]:
    """The fragment that sends, the fragment that receives, and the amount."""
    for row in problem.get("traffic", []):
        yield row["from"], row["to"], row["amount"]
    for transaction in problem.get("transactions", []):
        for row in transaction.get("transfers", []):
            yield row["from"], row["to"], sum(transaction["frequency"].values()) * row["amount"]


def sendings(problem: Problem, placement: Placement) -> Iterator[tuple[str, str, float]]:
    """The site that sends, the site that receives, and the amount."""
    yield from ((placement[fragment], site, amount) for fragment, site, amount in reads(problem))
    yield from ((placement[a], placement[b], amount) for a, b, amount in transfers(problem))
    for fragment in moved(problem, placement):
        yield (
            fragment["current"],
            placement[fragment["name"]],
            problem.get("move_price", 0) * fragment["size"],
        )


def price(problem: Problem, placement: Placement) -> float:
    """Whether or not it keeps the rules."""
    number, unit_cost = {site["name"]: at for at, site in enumerate(problem["sites"])}, problem["unit_cost"]
    return math.fsum(
        unit_cost[number[a]][number[b]] * amount for a, b, amount in sendings(problem, placement)
    )


def keeps_rules(problem: Problem, placement: Placement) -> bool:
    sites = {site["name"]: site for site in problem["sites"]}
    loads: dict[str, Counter[str]] = {name: Counter() for name in sites}
    for fragment in problem["fragments"]:
        loads[placement[fragment["name"]]].update({"size": fragment["size"], **fragment.get("resources", {})})
    for name, site in sites.items():
        limits = {"size": site["capacity"], **site.get("resources", {})}
        if any(loads[name][resource] > limit for resource, limit in limits.items()):
            return False
        if site.get("state") == "drain" and loads[name]:
            return False
    for group in problem.get("apart", []):
        key = "zone" if group.get("level") == "zone" else "name"
        if len({sites[placement[name]][key] for name in group["fragments"]}) < len(group["fragments"]):
            return False
    return bool(len(moved(problem, placement)) <= problem.get("max_moves", math.inf))


def cost(problem: Problem, placement: Placement) -> float:
    """Infinite if it breaks a rule."""
    return price(problem, placement) if keeps_rules(problem, placement) else math.inf
