"""Optimizing at levels that may be infeasible.

The simplex method is slow and unreliable at proving that an LP is infeasible. So such an LP gets
one short attempt, and after that a margin LP, which has an optimum either way, decides.
"""

import math
from collections.abc import Sequence

from fuzzy_pyomo.backends.highs import Outcome
from fuzzy_pyomo.core.problem import Objective
from fuzzy_pyomo.methods.engine import Engine, Probe
from fuzzy_pyomo.methods.search import Search
from fuzzy_pyomo.methods.stepping import margin_root

GRID = 1000
"""If level 1 is infeasible, `worst` is taken at the highest feasible multiple of 1 / GRID."""


def rows_only(engine: Engine) -> Search:
    """A search for the highest level at which the rows hold, whatever the objective."""
    search = Search(engine, [None] * len(engine.family.objectives))
    search.traced = False
    return search


def rows_hold(engine: Engine, level: float, near: Probe | None = None) -> bool | None:
    """Whether some plan keeps all rows at `level`; `None` if the solver cannot tell."""
    search = rows_only(engine)
    if near is not None:
        search.offer(near, cap=0.0)
    search.probe_margin(level, only_test=True)
    if search.undecided:
        return None
    return search.plan is not None and search.low >= level - 0.1 * search.tolerance


def hopeless(objective: Objective, looser: Probe | None) -> float:
    """A value so far behind that of a looser level that it points to an infeasible LP."""
    if looser is None or looser.x is None:
        return -objective.sense * math.inf
    size = float((abs(objective.cost) * abs(looser.x)).sum()) + float(abs(objective.cost).max())
    return looser.bound - objective.sense * 10 * size


def optima_at(
    engine: Engine, levels: Sequence[float], objective: Objective, looser: Probe | None = None
) -> list[Probe]:
    """Side by side, the optimum at each level or the proof that there is none."""

    def settled(probe: Probe) -> Probe:
        if probe.outcome is not Outcome.UNDECIDED or engine.session.out_of_time:
            return probe
        if rows_hold(engine, probe.level, looser) is False:
            return Probe(probe.level, Outcome.INFEASIBLE)
        return engine.optimize(probe.level, objective)

    give_up = hopeless(objective, looser)
    return list(map(settled, engine.optimize_each(levels, objective, give_up=give_up)))


def tightest_feasible(
    engine: Engine, objective: Objective, loosest: Probe, ruled_out: bool
) -> tuple[Probe, Probe | None]:
    """The optimum at the grid's highest feasible level, and the negative margin at the next one.

    `ruled_out` tells whether level 1 is known to be infeasible.
    """
    search = rows_only(engine)
    search.offer(loosest)
    good, bad = 0, GRID + (not ruled_out)
    guess: float | None = None if engine.is_integer else 1.0
    proofs: dict[int, Probe] = {}
    while not search.exhausted:
        good = min(max(good, math.floor(search.low * GRID + 1e-6)), bad - 1)
        bad = min(bad, math.floor(search.high * GRID + 1e-6) + 1)
        if bad - good <= 1:
            probe = engine.optimize(good / GRID, objective) if good else loosest
            if probe.outcome is not Outcome.INFEASIBLE:
                return probe, proofs.get(bad)
            good, bad = good - 1, good
            continue
        step = (good + bad) // 2
        if guess is not None and (search.iterations < 6 or search.iterations % 2):
            step = min(max(math.floor(min(guess, 1.0) * GRID + 1e-6), good + 1), bad - 1)
        margin, _ = search.probe_margin(step / GRID)
        if search.high <= step / GRID and search.low < step / GRID - 1e-9:
            bad, proofs[step] = step, margin
        elif margin.outcome is Outcome.SOLVED and not engine.is_integer:
            good = step
        guess = margin_root(search, margin)
    return Probe(1.0, Outcome.UNDECIDED), None
