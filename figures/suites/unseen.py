"""The fast comparison of `graphs`, on generated graphs that played no part in choosing devns's constants."""

from ..harness import Setup
from ..problems import families
from ..results import Outcome
from .graphs import compare_all

# What makes each, and its vertices.
GRAPHS = {
    "a mesh": (families.mesh, 4_000),
    "a power-law graph": (families.power_law, 8_000),
    "a 3D grid": (families.grid, 27_000),
    "a road map": (families.roads, 50_000),
}
LEAST_VERTICES = 500


def measure(setup: Setup) -> Outcome:
    graphs = {name: make(setup.scaled(size, LEAST_VERTICES)) for name, (make, size) in GRAPHS.items()}
    return compare_all(setup, "unseen", graphs, ["Fast"])
