"""Decides which site each fragment of a distributed database should live on.

`solve` takes a placement problem. `quadratic_assignment` and `partition` give the same search matrices and
graphs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION
from ._progress import Progress
from ._result import Result, Step
from ._solve import InputWarning, solve

if TYPE_CHECKING:
    from ._assignment import AssignmentResult, quadratic_assignment
    from ._partition import partition

__all__ = [
    "AssignmentResult",
    "InputWarning",
    "Progress",
    "Result",
    "Step",
    "partition",
    "quadratic_assignment",
    "solve",
]
__version__ = VERSION

# These are imported on first use, so that the command does not wait for numpy.
_LAZY = {
    "AssignmentResult": "._assignment",
    "quadratic_assignment": "._assignment",
    "partition": "._partition",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_LAZY[name], __name__), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LAZY]
