"""What a solve returns."""

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzy_pyomo.core import report
from fuzzy_pyomo.core.errors import optional_module
from fuzzy_pyomo.core.goal import Goal
from fuzzy_pyomo.core.numbers import FuzzyNumber

if TYPE_CHECKING:
    import pandas as pd


class Status(str, Enum):
    """How a solve ended. Each member equals its text."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"

    def __str__(self) -> str:
        return self.value


class Record(dict[str, Any]):
    """One iteration of a method. ``record.level`` and ``record["level"]`` are the same."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(frozen=True, repr=False)
class Result:
    """The best level, its proof and its plan. `docs/reference.md` describes each field."""

    status: Status
    message: str = ""
    definition: str = "rd"
    method: str = "auto"
    level: float | None = None
    level_bounds: tuple[float, float] | None = None
    objectives: dict[str, float] = field(default_factory=dict)
    goals: dict[str, Goal] = field(default_factory=dict)
    fuzzy_objective: FuzzyNumber | None = None
    values: dict[str, float] = field(default_factory=dict)
    satisfaction: dict[str, float] = field(default_factory=dict)
    limiting: list[str] = field(default_factory=list)
    conflict: list[str] = field(default_factory=list)
    goal_level: float | None = None
    lp_solves: int = 0
    milp_solves: int = 0
    trace: list[Record] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def objective(self) -> float | None:
        """The value of the first objective."""
        return next(iter(self.objectives.values()), None)

    @property
    def goal(self) -> Goal | None:
        """The goal of the first objective."""
        return self.goals.get(next(iter(self.objectives or self.goals), ""))

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data. What is missing or not finite is `None`."""
        fields = {"status": self.status, "objective": self.objective, "goal": self.goal}
        return {name: _plain(value) for name, value in (fields | vars(self)).items()}

    def records(self) -> list[tuple[str, str, float | None, float | None]]:
        """The objectives, variables and fuzzy rows, each as (name, kind, value, satisfaction)."""
        degrees, objectives = self.satisfaction, self.objectives
        return [
            *((name, "objective", value, degrees.get(name)) for name, value in objectives.items()),
            *((name, "variable", value, None) for name, value in self.values.items()),
            *((name, "row", None, degrees[name]) for name in degrees if name not in objectives),
        ]

    def to_frame(self) -> "pd.DataFrame":
        """`records` as a pandas frame, indexed by name."""
        pandas = optional_module("pandas", "pandas", "to_frame()")
        frame = pandas.DataFrame(self.records(), columns=["name", "kind", "value", "satisfaction"])
        return frame.set_index("name").astype({"value": float, "satisfaction": float})

    def __str__(self) -> str:
        return report.as_text(report.summarize(self))

    def __repr__(self) -> str:
        return f"<Result {self.status}: level={self.level}, objective={self.objective}>"

    def _repr_html_(self) -> str:
        return report.as_html(report.summarize(self))


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Status):
        return value.value
    if isinstance(value, Goal):
        return _plain(value._asdict())
    if isinstance(value, FuzzyNumber):
        return list(value.vertices)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
