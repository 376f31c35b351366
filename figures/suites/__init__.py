"""Each module measures one or more tables of docs/performance.md."""

from collections.abc import Callable

from ..harness import Setup
from ..results import Outcome
from . import (
    against_rebalancer,
    against_scipy,
    cache,
    controllers,
    core,
    drain,
    facility,
    files,
    fleet,
    generated,
    graphs,
    huge,
    kernel,
    quality,
    report,
    scale,
    systems,
    threads,
    unseen,
)

SUITES: dict[str, Callable[[Setup], Outcome]] = {
    "graphs": graphs.measure,
    "unseen": unseen.measure,
    "kernel": kernel.measure,
    "quality": quality.measure,
    "generated": generated.measure,
    "scipy": against_scipy.measure,
    "fleet": fleet.measure,
    "rebalancer": against_rebalancer.measure,
    "cache": cache.measure,
    "facility": facility.measure,
    "drain": drain.measure,
    "scale": scale.measure,
    "huge": huge.measure,
    "threads": threads.measure,
    "files": files.measure,
    "report": report.measure,
    "systems": systems.measure,
    "controllers": controllers.measure,
    "core": core.measure,
}
