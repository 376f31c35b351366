"""The most fragments that devns takes: the whole process on two threads."""

from .. import partitioners
from ..harness import Setup
from ..results import Outcome
from .scale import SEED, THREADS, geometric, tabulate

VERTICES = 10_000_000
# A trial of a hundredth would still be long.
TRIAL_VERTICES = 5_000


def measure(setup: Setup) -> Outcome:
    mapping = geometric(setup, VERTICES if setup.effort == 1 else TRIAL_VERTICES)
    answer = partitioners.devns(setup, mapping, SEED, THREADS, None)
    return tabulate("huge", mapping, {("devns", "no limit"): answer})
