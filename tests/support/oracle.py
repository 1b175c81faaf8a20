"""The mathematics once more, by brute force with SciPy. It shares no code with the package.

Multipliers of open sign are handled by trying every pattern of signs, and integer variables by
trying every value, so nothing but plain LPs is solved.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog

TIGHT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


def weights(definition, level, equality=False):
    if equality:
        return (
            weights("jimenez", level / 2)
            if definition == "jimenez"
            else weights("possibility", level)
        )
    if definition == "credibility":
        return weights(
            *(("possibility", 2 * level) if level <= 0.5 else ("necessity", 2 * level - 1))
        )
    return {
        "rd": (1 - level, 0, 0, level),
        "gd": (-level, 0.5, 0.5, level),
        "possibility": (1 - level, level, 0, 0),
        "necessity": (0, 0, 1 - level, level),
        "jimenez": ((1 - level) / 2, (1 - level) / 2, level / 2, level / 2),
    }[definition]


class Oracle:
    def __init__(self, case):
        self.case, self.n = case, len(case.variables)
        self.bounds = [(v.lower, v.upper) for v in case.variables]
        self.sides = []  # each is ({parameter or None: multiplier of (x, 1)}, is_equality)
        for row in case.rows:
            if row.relation != ">=":
                self.sides.append((self.collect(row.body), row.relation == "=="))
            if row.relation != "<=":
                shift = [(row.span, None, None)] if row.relation == "range" else []
                self.sides.append((self.collect(row.body + shift, -1), row.relation == "=="))
        for j, variable in enumerate(case.variables):
            if variable.fuzzy_upper is not None:
                self.sides.append(
                    (self.collect([(1, None, j), (-1, variable.fuzzy_upper, None)]), False)
                )
        multipliers = [mu for side, _ in self.sides for p, mu in side.items() if p is not None]
        self.open = list({self.key(mu) for mu in multipliers if self.sign(mu) == 0})
        self.gains = []  # each objective at expected values, turned so that more is better
        for sense, terms in case.objectives:
            parts = self.collect(terms, sense).items()
            self.gains.append(
                sum(mu * (1 if p is None else np.mean(case.numbers[p])) for p, mu in parts)
            )

    def collect(self, terms, factor=1):
        parts = defaultdict(lambda: np.zeros(self.n + 1))
        for weight, parameter, column in terms:
            parts[parameter][self.n if column is None else column] += factor * weight
        return parts

    def sign(self, mu):
        ends = [
            sorted((a * lower, a * (1e9 if upper is None else upper)))
            for a, (lower, upper) in zip(mu, self.bounds, strict=False)
        ]
        least, most = np.sum(ends, axis=0) + mu[-1]
        return 1 if least >= 0 else -1 if most <= 0 else 0

    @staticmethod
    def key(mu):
        return tuple(np.round(mu / mu[np.flatnonzero(mu)[0]], 12) + 0.0)

    def rows(self, definition, level, sign_of):
        """Each side as a vector r, such that it holds when r·(x, 1) ≤ 0."""
        for side, equality in self.sides:
            w = weights(definition, level, equality)
            yield sum(
                mu * (1 if p is None else np.dot(w, self.case.numbers[p][:: sign_of(mu)]))
                for p, mu in side.items()
            )

    def excess(self, definition, level, x):
        """The largest excess of any side at a plan."""
        point = np.append(x, 1)
        rows = self.rows(definition, level, lambda mu: 1 if mu @ point >= 0 else -1)
        return max(row @ point for row in rows)

    def best(self, definition, level, gain, floors=()):
        """The highest gain·(x, 1) with each floor (gain, value) kept; None if infeasible."""
        found = None
        for pattern in itertools.product((1, -1), repeat=len(self.open)):
            signs = dict(zip(self.open, pattern, strict=True))

            def sign_of(mu, signs=signs):
                return self.sign(mu) or signs[self.key(mu)] * int(
                    np.sign(mu[np.flatnonzero(mu)[0]])
                )

            rows = [
                *self.rows(definition, level, sign_of),
                *(-s * np.array(k) for k, s in signs.items()),
            ]
            rows += [np.append(-g[:-1], value - g[-1]) for g, value in floors]
            found = self.branch(np.array(rows), gain, self.bounds, found)
        return found

    def branch(self, rows, gain, bounds, found):
        lp = linprog(-gain[:-1], rows[:, :-1], -rows[:, -1], bounds=bounds, options=TIGHT)
        if lp.status == 2 or (found is not None and gain[-1] - lp.fun <= found):
            return found
        assert lp.status == 0, lp.message
        for j, variable in enumerate(self.case.variables):
            if variable.integer and abs(lp.x[j] - round(lp.x[j])) > 1e-11:
                down, (lower, upper) = math.floor(lp.x[j]), bounds[j]
                for part in ((lower, down), (down + 1, upper)):
                    if part != bounds[j] and (part[1] is None or part[0] <= part[1]):
                        found = self.branch(
                            rows, gain, [*bounds[:j], part, *bounds[j + 1 :]], found
                        )
                return found
        return gain[-1] - lp.fun

    def goals(self, definition):
        """Each objective's (worst, best) gain; None if even level 0 is infeasible."""
        definition = "rd" if definition == "gd" else definition
        if self.best(definition, 0, self.gains[0]) is None:
            return None
        good, bad = 0, 1001
        while bad - good > 1:
            step = 1000 if bad == 1001 else (good + bad) // 2
            holds = self.best(definition, step / 1000, self.gains[0]) is not None
            good, bad = (step, bad) if holds else (good, step)
        seen = defaultdict(list)
        for level, lead in itertools.product((0, good / 1000), range(len(self.gains))):
            floors = []
            for k in [lead, *(k for k in range(len(self.gains)) if k != lead)]:
                value = self.best(definition, level, self.gains[k], floors)
                floors.append((self.gains[k], value - 1e-12))
                seen[k].append(value)
        ends = [(min(seen[k]), max(seen[k])) for k in range(len(self.gains))]
        return [(w, w if b - w < 1e-9 * max(1, abs(b)) else b) for w, b in ends]

    def floors(self, goals, level):
        return [
            (g, w + level * (b - w) - 1e-12) for g, (w, b) in zip(self.gains, goals, strict=True)
        ]

    def level(self, definition, goals):
        """λ* by plain bisection; None if infeasible."""

        def holds(level):
            return (
                self.best(definition, level, 0 * self.gains[0], self.floors(goals, level))
                is not None
            )

        if goals is None or not holds(0):
            return None
        low, high = (1, 1) if holds(1) else (0, 1)
        while high - low > 1e-7:
            middle = (low + high) / 2
            low, high = (middle, high) if holds(middle) else (low, middle)
        return low
