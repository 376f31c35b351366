"""Import, solve and export of large made-up clusters that get a tenth more nodes."""

import json
import random
from dataclasses import dataclass

from ..harness import Setup
from ..results import Outcome, Run
from ..tables import Table

SHARDS = 100_000
SHARDS_PER_GROUP = 20
LEAST_SHARDS = 2_000
SHARDS_PER_NODE = 1_000
LEAST_NODES = 10
NODES_PER_ADDED = 10
# Sizes are log-uniform between these powers of two.
SIZE_BITS = (20, 35)
SECONDS = 3
TRIAL_STEPS = 100
SEED = 1


@dataclass(frozen=True)
class Shard:
    group: int
    number: int
    size: int
    nodes: list[int]


def elasticsearch(shards: list[Shard]) -> list[list[str]]:
    rows = [
        f"index-{s.group:<6} {s.number:<5} {'r' if at else 'p':<6} STARTED {s.size:>11} node-{node}"
        for s in shards
        for at, node in enumerate(s.nodes)
    ]
    return [[f"{'index':<12} shard prirep state   {'store':>11} node", *rows]]


def kafka(shards: list[Shard]) -> list[list[str]]:
    topics: list[str] = []
    logs: dict[int, list[dict[str, object]]] = {}
    for s in shards:
        listed = ",".join(map(str, s.nodes))
        fields = f"Partition: {s.number}\tLeader: {s.nodes[0]}\tReplicas: {listed}\tIsr: {listed}"
        topics.append(f"\tTopic: topic-{s.group}\t{fields}")
        for node in s.nodes:
            log = {
                "partition": f"topic-{s.group}-{s.number}",
                "size": s.size,
                "offsetLag": 0,
                "isFuture": False,
            }
            logs.setdefault(node, []).append(log)
    brokers = [
        {"broker": node, "logDirs": [{"logDir": "/data", "error": None, "partitions": held}]}
        for node, held in logs.items()
    ]
    return [topics, [json.dumps({"version": 1, "brokers": brokers})]]


def citus(shards: list[Shard]) -> list[list[str]]:
    rows = [
        f"table_{s.group},{number},distributed,{s.group + 1},node-{s.nodes[0]},5432,{s.size}"
        for number, s in enumerate(shards)
    ]
    return [["table_name,shardid,citus_table_type,colocation_id,nodename,nodeport,shard_size", *rows]]


# Each system's dumps, the copies of a shard, and a site's name.
SYSTEMS = {
    "elasticsearch": (elasticsearch, 2, "node-{}"),
    "kafka": (kafka, 3, "{}"),
    "citus": (citus, 1, "node-{}:5432"),
}


def cluster(count: int, nodes: int, copies: int) -> list[Shard]:
    draw = random.Random(SEED)
    return [
        Shard(
            *divmod(at, SHARDS_PER_GROUP),
            int(2 ** draw.uniform(*SIZE_BITS)),
            draw.sample(range(nodes), copies),
        )
        for at in range(count)
    ]


def measure(setup: Setup) -> Outcome:
    count = setup.scaled(SHARDS, LEAST_SHARDS)
    nodes = max(LEAST_NODES, count // SHARDS_PER_NODE)
    # A trial must end with a plan however busy the machine is, so the clock does not stop it.
    limit = ("--time-limit", SECONDS) if setup.effort == 1 else ("--steps", TRIAL_STEPS)
    header = ["System", "Shards", "Copies of each", "Import", "Steps in the plan", "Export"]
    outcome, table = Outcome(), Table("systems", header)
    for system, (dumps, copies, site) in SYSTEMS.items():
        texts = dumps(cluster(count, nodes, copies))
        files = [setup.save(f"dump-{at}.txt", "\n".join(lines) + "\n") for at, lines in enumerate(texts)]
        added = [f"--add-site={site.format(nodes + at)}" for at in range(nodes // NODES_PER_ADDED)]
        imported = setup.devns("import", system, *files, *added)
        problem = setup.save("problem.json", imported.output)
        solved = setup.solve(problem, SEED, *limit)
        outcome.record(Run(system, "devns", SEED, f"{SECONDS} s", solved["seconds"], solved["cost"]))
        result = setup.save("result.json", json.dumps(solved))
        exported = setup.devns("export", system, problem, result, "--output", setup.scratch / system)
        figures = [f"{imported.seconds:.2f} s", f"{len(solved['moves']):,}", f"{exported.seconds:.2f} s"]
        table.rows.append([f"`{system}`", f"{count:,}", str(copies), *figures])
    outcome.tables.append(table)
    return outcome
