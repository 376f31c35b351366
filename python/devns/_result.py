"""What a solve comes to."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass, field
from typing import Literal

from . import _native

_FRAME_STYLE = "width: 100%; height: 40em; border: 0"
_FIGURES = ("cost", "lower_bound", "cost_before", "plan_cost", "data_moved", "data_copied", "imbalance")


@dataclass(frozen=True, slots=True)
class Step:
    """One step of a plan. A program that carries out plans must stop at a kind that it does not know."""

    kind: Literal["move", "add", "drop", "promote"]
    fragment: str
    from_site: str | None
    """The site that gives a copy up."""
    to_site: str | None
    """The site that receives a copy."""
    source: str | None
    """The site that the data is read from."""
    primary: str | None
    """The site whose copy is promoted."""
    is_stopover: bool
    """Whether a later step takes away the copy that this one makes."""


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Result:
    """A placement and the way there, or the reason why there is none. A notebook shows it as the report.

    The figures are those of `devns solve --json`, as floats. One that does not apply is `None`.
    """

    status: Literal["optimal", "feasible", "partial", "infeasible", "not_found"]
    placement: dict[str, str | list[str] | None] | None
    """Each fragment's site; or if it states copies, their sites with the primary first."""
    plan: list[list[Step]] | None
    """The waves from today's placement. Those of one wave may run at once."""
    cost: float | None
    lower_bound: float | None
    cost_before: float | None
    plan_cost: float | None
    data_moved: float | None
    data_copied: float | None
    imbalance: float | None
    reason: str | None
    """Why no feasible placement exists, if that is proved."""
    violations: list[str]
    """The rules that a partial placement breaks."""
    warnings: list[str]
    notes: list[str]
    """Choices that were made in reading the problem, where nothing is amiss."""
    steps: int
    seconds: float
    _json: str = field(compare=False)
    _html: str = field(compare=False)

    def to_json(self) -> str:
        """The result as `devns export` and `devns check` take it, with every digit of each figure."""
        return self._json

    def to_html(self) -> str:
        """The report, as one page."""
        return self._html

    def __repr__(self) -> str:
        parts = {
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "fragments": None if self.placement is None else len(self.placement),
            "waves": None if self.plan is None else len(self.plan),
            "warnings": len(self.warnings) or None,
            "reason": self.reason,
        }
        shown = "".join(f", {name}: {value}" for name, value in parts.items() if value is not None)
        return f"<devns.Result {self.status}{shown}>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles out of the notebook.
        page = html.escape(self._html)
        return (
            f'<iframe title="Report" sandbox="allow-scripts" style="{_FRAME_STYLE}" srcdoc="{page}"></iframe>'
        )


def result_of(problem: _native.Problem, details: _native.Details) -> Result:
    stated, waves = json.loads(details["json"]), details["plan"]
    return Result(
        status=stated["status"],
        placement=stated["placement"],
        plan=None if waves is None else [[Step(**step) for step in wave] for wave in waves],
        **{name: None if stated.get(name) is None else float(stated[name]) for name in _FIGURES},
        reason=stated.get("reason"),
        violations=stated.get("violations", []),
        warnings=problem.warnings + details["warnings"],
        notes=problem.notes,
        steps=stated["steps"],
        seconds=stated["seconds"],
        _json=details["json"],
        _html=details["html"],
    )
