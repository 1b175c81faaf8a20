"""Judging a plan from the data alone: the highest level at which each row holds."""

import numpy as np

from fuzzy_pyomo.core.family import Family, with_data
from fuzzy_pyomo.core.problem import Floats
from fuzzy_pyomo.core.scaling import Scaling

BROKEN = -1.0
"""The satisfaction of a row or goal that fails even at level 0."""
ROUNDING = 1e-14
"""The share of a row's terms that is put down to floating-point arithmetic."""
FEASIBILITY = 1e-9
"""How far a scaled row may be exceeded and still hold."""


class Judge:
    def __init__(self, family: Family, scaling: Scaling):
        self.family, self.scaling = family, scaling
        first = family.pieces[0]
        self._sizes = with_data(first.a0, abs(first.a0.data) + abs(first.a1.data))
        self._constant = np.where(family.fuzzy, abs(first.b0), 0.0) + 1 / scaling.row

    def rows(self, x: Floats, feasibility: float = FEASIBILITY) -> Floats:
        """Each row's satisfaction at `x`: from 0 to 1, or `BROKEN`."""
        family = self.family
        size = self._sizes @ abs(x) + self._constant
        rounding = ROUNDING * size
        allowed = feasibility / self.scaling.row + 10 * rounding
        degree = np.full(len(size), BROKEN)
        for piece in family.pieces:
            width = piece.width(x)
            excess = piece.a0 @ x - piece.b0 + piece.start * width
            wide = width > allowed
            reach = np.divide(rounding - excess, width, out=np.ones(len(size)), where=wide)
            reach = np.clip(piece.start + reach, piece.start, piece.stop)
            degree = np.where(excess <= allowed, reach, degree)
        # A crisp row is the solver's to keep; this only catches a plan that is plainly wrong.
        kept = self._crisp_excess(x) <= 100 * feasibility * size
        return np.where(family.fuzzy, degree, np.where(kept, 1.0, BROKEN))

    def plainly_fails(self, x: Floats, level: float, feasibility: float) -> bool:
        """Whether `x` exceeds a row at `level` by more than any solver's tolerance explains."""
        piece = self.family.piece(level)
        excess = np.maximum(piece.a0 @ x - piece.b0 + level * piece.width(x), 0)
        excess = np.where(self.family.fuzzy, excess, self._crisp_excess(x))
        return bool((excess > 100 * feasibility * (self._sizes @ abs(x) + self._constant)).any())

    def leans_on_tolerance(self, x: Floats, tolerance: float) -> bool:
        """Whether `x` exceeds a crisp row by enough to buy it `tolerance` in a narrow fuzzy row."""
        harmless = 0.1 * tolerance * self.scaling.narrowest / self.scaling.row
        rounding = 10 * ROUNDING * (self._sizes @ abs(x))
        return bool((self._crisp_excess(x) > harmless + rounding)[~self.family.fuzzy].any())

    def _crisp_excess(self, x: Floats) -> Floats:
        piece = self.family.pieces[0]
        activity = piece.a0 @ x
        return np.asarray(np.maximum(activity - piece.b0, self.family.row_lower - activity))

    def by_name(self, degrees: Floats) -> dict[str, float]:
        """The fuzzy rows' degrees by name. A row with two sides gives the lower one."""
        rows = self.family.fuzzy_rows
        named: dict[str, float] = {}
        for name, degree in zip(
            self.family.row_names(rows), degrees[rows].clip(0).tolist(), strict=True
        ):
            if name not in named or degree < named[name]:
                named[name] = degree
        return named
