"""The second phase: among the plans at the best level, one that no other dominates."""

from collections.abc import Sequence

import numpy as np

from fuzzy_pyomo.backends.highs import Outcome
from fuzzy_pyomo.core.errors import listing
from fuzzy_pyomo.core.goal import NOISE, Goal, is_hard
from fuzzy_pyomo.core.problem import Objective
from fuzzy_pyomo.methods.engine import Engine, Floor, Probe
from fuzzy_pyomo.methods.search import Plan, Search, goal_floors, judged
from fuzzy_pyomo.methods.stepping import loss_rate


def best_plan(search: Search) -> tuple[Plan, bool]:
    """The plan to return, and whether its objective is proven best at its level."""
    engine, goals, plan = search.engine, search.goals, search.plan
    assert plan is not None
    if _is_optimum(search, plan):
        return plan, True
    total = _total(engine.family.objectives, goals, plan)
    needed = search.high - search.tolerance if search.closed else search.low - search.tolerance
    for level in (search.low, (search.low + max(needed, 0.0)) / 2):
        floors = goal_floors(engine, goals, level) if len(goals) > 1 else []
        probe = engine.optimize(level, total, floors)
        unbounded = probe.outcome is Outcome.UNBOUNDED
        if unbounded:
            probe = _reach_best(search, level, plan)
        better = judged(engine, goals, probe)
        if better is None:
            continue
        solved = probe.outcome is Outcome.SOLVED
        if better.level >= max(needed, 0.0):
            if (
                unbounded
                or solved
                or total.sense * (total.value(better.x) - total.value(plan.x)) > 0
            ):
                return better, solved and (unbounded or meets_bound(total, better, probe))
        elif solved and not unbounded and meets_bound(total, plan, probe):
            return plan, True
    return plan, False


def meets_bound(objective: Objective, plan: Plan, probe: Probe) -> bool:
    size = max(1.0, float((abs(objective.cost) * abs(plan.x)).sum()), abs(objective.offset))
    return objective.sense * (probe.bound - objective.value(plan.x)) <= 10 * NOISE * size


def _is_optimum(search: Search, plan: Plan) -> bool:
    """Whether the plan already is the only objective's optimum at its level, or at a looser one."""
    probe, goal, family = plan.probe, search.goals[0], search.engine.family
    if len(search.goals) > 1:
        return False
    looser = (p for p in (probe, *search.optima) if p.is_optimum and p.level <= search.low + 1e-12)
    if any(meets_bound(family.objectives[0], plan, optimum) for optimum in looser):
        return True
    above = probe.level - search.low
    if not probe.is_optimum:
        return False
    if (
        probe.duals is None
        or goal is None
        or family.piece(search.low) is not family.piece(probe.level)
    ):
        return False
    loss = loss_rate(family, probe) * above
    return above <= search.tolerance and loss <= 3 * search.tolerance * abs(goal.best - goal.worst)


def _total(objectives: Sequence[Objective], goals: Sequence[Goal | None], plan: Plan) -> Objective:
    """The sum of the unclipped satisfactions, up to a constant."""
    if len(goals) == 1:
        return objectives[0]
    cost = np.zeros(len(plan.x))
    for objective, goal in zip(objectives, goals, strict=True):
        size = max(1.0, abs(goal.best if goal else objective.value(plan.x)))
        span = size if goal is None or is_hard(goal) else abs(goal.best - goal.worst)
        cost += objective.sense * objective.cost / span
    return Objective("satisfaction", 1, cost)


def _reach_best(search: Search, level: float, plan: Plan) -> Probe:
    """Hold each unbounded objective at its goal's best, and optimize the others."""
    engine: Engine = search.engine
    objectives, floors = engine.family.objectives, goal_floors(engine, search.goals, level)
    endless = [
        len(objectives) == 1
        or engine.optimize(level, objective, floors).outcome is Outcome.UNBOUNDED
        for objective in objectives
    ]
    names = [o.name for o, unbounded in zip(objectives, endless, strict=True) if unbounded]
    search.session.warn(
        f"The objective {listing(names)} is unbounded at this level. The plan reaches the goal's "
        "best value, and better ones exist: check the model for a missing limit."
    )
    rest = []
    for objective, goal, unbounded in zip(objectives, search.goals, endless, strict=True):
        if unbounded and goal:
            floors.append(Floor(objective, goal.best))
        rest.append(Objective("", objective.sense, objective.cost * (not unbounded)))
    return engine.optimize(level, _total(rest, search.goals, plan), floors)
