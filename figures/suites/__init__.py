"""Each module measures one section of docs/performance.md."""

from collections.abc import Callable

from ..harness import Setup
from ..results import Outcome
from . import against_scipy, cache, facility, fleet, graphs, kernel, quality, scale, systems

SUITES: dict[str, Callable[[Setup], Outcome]] = {
    "graphs": graphs.measure,
    "kernel": kernel.measure,
    "quality": quality.measure,
    "scipy": against_scipy.measure,
    "fleet": fleet.measure,
    "cache": cache.measure,
    "facility": facility.measure,
    "scale": scale.measure,
    "systems": systems.measure,
}
