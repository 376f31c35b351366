from collections.abc import Callable, Sequence
from typing import Any, Self, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = ["VERSION", "Options", "Overrides", "Problem", "Topology", "run"]

_Floats: TypeAlias = NDArray[np.float64]
_Vertices: TypeAlias = NDArray[np.uint32]
_OnProgress: TypeAlias = Callable[[float, float | None, float], object] | None

VERSION: str

@type_check_only
class Details(TypedDict):
    json: str
    html: str
    plan: list[list[dict[str, Any]]] | None
    warnings: list[str]

@type_check_only
class Assignment(TypedDict):
    sites: bytes | None
    reason: str | None
    steps: int

@final
class Options:
    def __new__(
        cls,
        *,
        time_limit: float | None = None,
        steps: int | None = None,
        target: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        algorithm: str | None = None,
        parallel: int | None = None,
        best_effort: bool = False,
        search_only: bool = False,
    ) -> Self: ...

@final
class Overrides:
    def __new__(
        cls,
        move_price: float | None,
        max_moves: int | None,
        max_data_moved: float | None,
        balance: dict[str, float] | None,
    ) -> Self: ...

@final
class Topology:
    @staticmethod
    def hierarchy(levels: Sequence[tuple[int, float]], imbalance: float) -> Topology: ...
    @staticmethod
    def matrix(unit_costs: _Floats, imbalance: float) -> Topology: ...

@final
class Problem:
    @staticmethod
    def read(path: str, overrides: Overrides) -> Problem: ...
    @staticmethod
    def parse(text: str, overrides: Overrides) -> Problem: ...
    @staticmethod
    def parse_tables(tables: Sequence[tuple[str, str]], overrides: Overrides) -> Problem: ...
    @staticmethod
    def from_graph(
        vertices: int,
        edges: tuple[_Vertices, _Vertices, _Floats],
        weights: Sequence[_Floats],
        pins: Sequence[tuple[int, int]],
        topology: Topology,
    ) -> Problem: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def notes(self) -> list[str]: ...
    def solve(self, options: Options, on_progress: _OnProgress, title: str) -> Details: ...
    def assign(self, options: Options, on_progress: _OnProgress) -> Assignment: ...

def run(arguments: Sequence[str]) -> int: ...
