"""A cluster with a site to drain: replicas in different zones, two resources and a budget of moves."""

import math

import numpy as np

from .stated import Problem

SITES = 24
ZONES = 4
REPLICAS = 3
SHARDS_PER_TENANT = 10
# Of each shard's first replica, to those of its tenant.
LINKS = 2
# The unit costs between two sites of one zone, and of two.
NEAR, FAR = 0.01, 0.05
# A site's capacity over the mean load, unless today's fullest site needs more.
ROOM = 1.25
MOVE_PRICE = 0.1
# The part of all fragments that may move.
BUDGET = 0.2


def draining(shards: int) -> Problem:
    """Each replica is a fragment, and is on a random site today. Site `s` is in zone `s % ZONES`."""
    random = np.random.default_rng(1)
    zones = random.permuted(np.tile(np.arange(ZONES), (shards, 1)), axis=1)[:, :REPLICAS]
    today = (zones + ZONES * random.integers(0, SITES // ZONES, zones.shape)).ravel()
    sizes, cpu = (np.ceil(random.lognormal(mean, 0.7, shards)).repeat(REPLICAS) for mean in (3, 1))

    def capacity(needs: np.typing.NDArray[np.float64]) -> int:
        return math.ceil(max(ROOM * float(needs.sum()) / SITES, float(np.bincount(today, needs).max())))

    def amount() -> int:
        return math.ceil(random.lognormal(4, 1.2))

    homes = random.integers(0, SITES, math.ceil(shards / SHARDS_PER_TENANT))
    names = [[f"{shard}.{replica}" for replica in range(REPLICAS)] for shard in range(shards)]
    access, traffic = [], []
    for shard, (first, *others) in enumerate(names):
        tenant = shard // SHARDS_PER_TENANT
        members = range(shards)[tenant * SHARDS_PER_TENANT :][:SHARDS_PER_TENANT]
        partners = [names[partner][0] for partner in random.choice(members, LINKS)]
        access.append({"site": str(homes[tenant]), "fragment": first, "amount": amount()})
        traffic += [{"from": first, "to": other, "amount": amount()} for other in others + partners]
    limits = {"capacity": capacity(sizes), "resources": {"cpu": capacity(cpu)}}
    fragments = zip(np.ravel(names).tolist(), sizes.tolist(), cpu.tolist(), today.tolist(), strict=True)
    return {
        "sites": [
            {"name": str(s), "zone": f"zone {s % ZONES}", "state": "open" if s else "drain", **limits}
            for s in range(SITES)
        ],
        "fragments": [
            {"name": name, "size": size, "resources": {"cpu": need}, "current": str(site)}
            for name, size, need, site in fragments
        ],
        "unit_cost": [
            [0 if a == b else FAR if (a - b) % ZONES else NEAR for b in range(SITES)] for a in range(SITES)
        ],
        "access": access,
        "traffic": traffic,
        "apart": [{"fragments": group, "level": "zone"} for group in names],
        "move_price": MOVE_PRICE,
        "max_moves": round(BUDGET * len(today)),
    }
