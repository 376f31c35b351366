"""Reports from a running search."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Progress:
    """How far a search has come."""

    fraction: float
    """The part of the time or the steps that is used, from 0 to 1."""
    cost: float | None
    """About what the cheapest feasible placement so far costs."""
    seconds: float


def native_callback(
    progress: Callable[[Progress], object] | None,
) -> Callable[[float, float | None, float], object] | None:
    if progress is None:
        return None
    if not callable(progress):
        raise TypeError(f"progress must be a function that takes a Progress, not {progress!r}")
    return lambda fraction, cost, seconds: progress(Progress(fraction, cost, seconds))
