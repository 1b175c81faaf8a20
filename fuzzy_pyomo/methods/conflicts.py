"""Naming a few rows that cannot hold together, at a bounded cost."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fuzzy_pyomo.backends.highs import Outcome, Program
from fuzzy_pyomo.core.problem import Floats, Ints
from fuzzy_pyomo.methods.engine import Engine, Floor, Probe, with_column
from fuzzy_pyomo.methods.session import Session

MOST_SOLVES = 24
MOST_SECONDS = 10.0


def find_conflict(
    engine: Engine, level: float, floors: Sequence[Floor] = (), margin: Probe | None = None
) -> list[str]:
    """Rows and goals that conflict at `level`, given the variables' bounds. Fuzzy rows lead.

    The duals of a negative `margin` prove the conflict, and so name its rows. Without one, they
    come from the LP that minimizes the largest violation. If only integrality makes the conflict,
    blocks of rows are dropped for as long as the rest still fails.
    """
    family, count = engine.family, len(engine.family.source)
    if margin is not None and margin.duals is not None:
        rows = _support(margin.duals / engine.scaling.row)
    else:
        program = replace(engine.program(level, floors)[0], seconds=MOST_SECONDS)
        rows = _least_violation(engine.session, program)
        if not len(rows) and engine.is_integer:
            rows = _thinned(engine.session, program)
    names = (
        floors[row - count].objective.name if row >= count else family.row_name(row)
        for row in sorted(rows, key=lambda row: row < count and not family.fuzzy[row])
        if row >= count or family.source[row] >= 0
    )
    return list(dict.fromkeys(names))


def _support(duals: Floats) -> Ints:
    weights = abs(duals)
    return np.argsort(-weights, kind="stable")[: (weights > 1e-11 * weights.max(initial=0)).sum()]


def _least_violation(session: Session, program: Program) -> Ints:
    capped = np.flatnonzero(np.isfinite(program.row_upper))
    floored = np.flatnonzero(np.isfinite(program.row_lower))
    rows = np.append(capped, floored)
    sides = sparse.vstack([program.matrix[capped], -program.matrix[floored]], format="csr")
    elastic = replace(
        program,
        cost=np.append(program.cost, 1.0),
        matrix=with_column(sides, np.ones(len(rows))),
        row_lower=np.full(len(rows), -np.inf),
        row_upper=np.append(program.row_upper[capped], -program.row_lower[floored]),
        lower=np.append(program.lower, -np.inf),
        upper=np.append(program.upper, 0.0),
        integer=np.zeros(len(program.cost) + 1, dtype=bool),
    )
    (solution,) = session.solve(elastic)
    if solution.duals is None or solution.bound >= -1e-12:
        return rows[:0]
    return rows[_support(solution.duals)]


def _thinned(session: Session, program: Program) -> Ints:
    rows = np.arange(len(program.row_lower))
    stop, solves = time.monotonic() + MOST_SECONDS, 0
    blocks = np.array_split(rows, 2)
    while blocks and solves < MOST_SOLVES and time.monotonic() < stop and not session.out_of_time:
        block = blocks.pop(0)
        if not len(block):
            continue
        rest = np.setdiff1d(rows, block)
        trial = replace(
            program,
            matrix=program.matrix[rest],
            row_lower=program.row_lower[rest],
            row_upper=program.row_upper[rest],
            seconds=min(stop - time.monotonic(), MOST_SECONDS / 10),
        )
        solves += 1
        if session.solve(trial)[0].outcome is Outcome.INFEASIBLE:
            rows = rest
        elif len(block) > 1:
            blocks += np.array_split(block, 2)
    return rows
