"""Naming a few rows that cannot hold together, at a bounded cost."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzy_pyomo.backends.highs import Outcome, Program
from fuzzy_pyomo.core.problem import Ints
from fuzzy_pyomo.methods.engine import Engine, Floor
from fuzzy_pyomo.methods.session import Session

MOST_SOLVES = 40
MOST_SECONDS = 10.0


def find_conflict(engine: Engine, level: float, floors: Sequence[Floor] = ()) -> list[str]:
    """Rows and goals that conflict at `level`, given the variables' bounds. Fuzzy rows lead.

    A Farkas ray from the simplex method names them in one solve. If only integrality makes the
    conflict, or there is no ray, blocks of rows are dropped for as long as the rest still fails.
    """
    family, session = engine.family, engine.session
    program, _ = engine.program(level, floors)
    program = replace(program, seconds=MOST_SECONDS)
    relaxed = replace(
        program,
        integer=np.zeros_like(program.integer),
        basis=engine.nearest_basis(level, program.matrix.shape),
        wants_ray=True,
    )
    (solution,) = session.solve(relaxed)
    if solution.duals is not None and solution.outcome is Outcome.INFEASIBLE:
        weights = abs(solution.duals)
        rows = np.argsort(-weights, kind="stable")[: (weights > 1e-9 * weights.max()).sum()]
    else:
        rows = _thinned(session, program)
    count = len(family.source)
    rows = sorted(rows, key=lambda row: row < count and not family.fuzzy[row])
    names = (
        floors[row - count].objective.name if row >= count else family.row_name(row)
        for row in rows
        if row >= count or family.source[row] >= 0
    )
    return list(dict.fromkeys(names))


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
