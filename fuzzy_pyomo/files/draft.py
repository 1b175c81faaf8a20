"""A crisp model while it is being read from a file."""

import math
from array import array

import numpy as np
from scipy import sparse

from fuzzy_pyomo.core.entries import crisp_problem
from fuzzy_pyomo.core.problem import Objective, Problem

INFINITE = 1e20
"""Model files write a missing limit as a number of at least this size."""


def limit(value: float) -> float:
    return value if abs(value) < INFINITE else math.copysign(math.inf, value)


class Draft:
    def __init__(self) -> None:
        self.rows: dict[str, int] = {}
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.columns: dict[str, int] = {}
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self.cost: list[float] = []
        self.objective, self.sense, self.offset = "objective", -1, 0.0
        self.notes: list[str] = []
        self._entry_rows, self._entry_columns, self._values = array("i"), array("i"), array("d")

    def column(self, name: str) -> int:
        """A variable's number. A new one is continuous and not negative."""
        if name not in self.columns:
            self.columns[name] = len(self.columns)
            self.lower.append(0.0)
            self.upper.append(math.inf)
            self.integer.append(False)
            self.cost.append(0.0)
        return self.columns[name]

    def add_row(self, name: str, lower: float, upper: float) -> int:
        self.rows[name] = len(self.rows)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return self.rows[name]

    def add_entry(self, row: int, column: int, value: float) -> None:
        self._entry_rows.append(row)
        self._entry_columns.append(column)
        self._values.append(value)

    def problem(self) -> Problem:
        places = (np.asarray(self._entry_rows), np.asarray(self._entry_columns))
        shape = (len(self.rows), len(self.columns))
        name = self.objective
        while name in self.rows:
            name += "_"
        return crisp_problem(
            sparse.csr_array((np.asarray(self._values), places), shape=shape),
            np.array(self.row_lower, dtype=float),
            np.array(self.row_upper, dtype=float),
            np.array(self.lower),
            np.array(self.upper),
            np.array(self.integer),
            (Objective(name, self.sense, np.array(self.cost), self.offset),),
            (list(self.rows), list(self.columns)),
        )
