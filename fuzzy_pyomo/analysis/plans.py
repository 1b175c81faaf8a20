"""The plan to look at: the one in a model's variables, or one that is passed in."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np

from fuzzy_pyomo.core.errors import FuzzyModelError, listing, suggestion
from fuzzy_pyomo.core.problem import CONSTANT, Floats, Problem
from fuzzy_pyomo.core.result import Result
from fuzzy_pyomo.modeling.reader import Reading


def plan_of(problem: Problem, reading: Reading | None, plan: Any) -> Floats:
    """`plan` is a `Result`, a dict by name, a vector, or `None` for the variables' values."""
    names = problem.column_names
    if isinstance(plan, Result):
        if plan.level is None:
            raise FuzzyModelError(f"That result is {plan.status} and has no plan. Pass another.")
        plan = [plan.values.get(name) for name in names]
    elif isinstance(plan, Mapping):
        for name in plan.keys() - set(names):
            raise FuzzyModelError(f"plan= names no variable {name!r}.{suggestion(name, names)}")
        plan = [plan.get(name) for name in names]
    elif plan is None and reading is None:
        raise FuzzyModelError("A FuzzyLP holds no plan. Pass one, such as plan=solve(lp).")
    elif plan is None and reading is not None:
        plan = [variable.value for variable in reading.variables]
    try:
        x = np.array(plan, dtype=float).reshape(len(names))
    except (TypeError, ValueError):
        raise FuzzyModelError(
            f"plan= must be a Result, a dict by name, or {len(names)} numbers."
        ) from None
    if reading is not None:  # the rows hold a fixed variable's value already
        fixed = np.array([variable.fixed for variable in reading.variables], dtype=bool)
        x[fixed] = problem.lower[fixed]
    used = np.concatenate(
        [problem.matrix.indices, problem.terms.column, problem.objective_terms.column]
    )
    needed = np.any([objective.cost != 0 for objective in problem.objectives], axis=0)
    needed[used[used != CONSTANT]] = True
    if missing := list(compress(names, needed & ~np.isfinite(x))):
        raise FuzzyModelError(
            f"The plan has no value for {listing(missing)}. Solve the model, or set the values."
        )
    return np.where(np.isfinite(x), x, np.clip(0.0, problem.lower, problem.upper))


def out_of_domain(problem: Problem, x: Floats) -> list[str]:
    """The variables that break a crisp bound or are not whole where they must be."""
    allowed = 1e-6 * np.maximum(abs(x), 1.0)
    broken = (x < problem.lower - allowed) | (x > problem.upper + allowed)
    broken |= problem.integer & (abs(x - np.round(x)) > 1e-5)
    return list(compress(problem.column_names, broken))
