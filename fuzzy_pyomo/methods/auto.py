"""The default search: it picks the fastest exact way that the problem allows."""

from fuzzy_pyomo.backends.highs import Outcome
from fuzzy_pyomo.core.goal import is_hard
from fuzzy_pyomo.methods.goals import Goals
from fuzzy_pyomo.methods.newton import newton
from fuzzy_pyomo.methods.search import Plan, Search
from fuzzy_pyomo.methods.stepping import Stepper, margin_root

_INSET = 0.5
"""The share of the tolerance by which a closing probe lies inside the bracket."""


def auto(search: Search, goals: Goals) -> None:
    goal = search.goals[0]
    one_soft_goal = len(search.goals) == 1 and goal is not None and not is_hard(goal)
    for probe in goals.optima:
        if one_soft_goal and goals.own_family:
            search.learn(probe)
        else:
            search.offer(probe)
    for probe in goals.ahead if one_soft_goal else ():
        search.count(probe, search.learn(probe))
    if one_soft_goal and not search.engine.is_integer:
        newton(search, goals)
    elif one_soft_goal and not search.engine.family.has_constant_widths:
        _by_integer_optima(search)
    _by_margins(search)


def _by_margins(search: Search) -> None:
    """Drive the margin to zero. This serves any goals, and takes one solve at constant widths."""
    stepper = Stepper(search)
    guess: float | None = min(max(search.low, search.last_level), search.high)
    while search.running:
        probe, plan = search.probe_margin(stepper.next(guess, _INSET * search.tolerance))
        _polish(search, plan)
        guess = margin_root(search, probe)


def _by_integer_optima(search: Search) -> None:
    """Take turns: halve the bracket, then try to prove that the best plan cannot be beaten."""
    stepper = Stepper(search)
    guess: float | None = None
    while search.running:
        probe, plan = search.probe_objective(stepper.next(guess, 0.0))
        if probe.outcome is Outcome.UNBOUNDED or (plan is None and probe.x is not None):
            return
        _polish(search, plan)
        if search.plan is None:
            guess = 0.0
        elif guess is not None and search.low > guess:
            guess = None
        elif search.plan.goals_level > search.low + _INSET * search.tolerance:
            guess = search.low + _INSET * search.tolerance
        else:  # one solve at the plan's own level bounds both the level and the objective
            guess = search.low


def _polish(search: Search, plan: Plan | None) -> None:
    """Raise a MILP's plan as far as its continuous variables allow, by LPs."""
    engine = search.engine
    if plan is None or not search.running or not engine.is_integer or engine.integer.all():
        return
    inner = Search(engine.with_integers_at(plan.x), search.goals, ceiling=search.high)
    inner.traced, inner.tolerance = False, search.tolerance / 20
    inner.offer(plan.probe)
    stepper = Stepper(inner)
    guess: float | None = max(search.low, inner.low)
    while inner.running and inner.high > search.low:
        probe, _ = inner.probe_margin(stepper.next(guess, _INSET * inner.tolerance))
        guess = margin_root(inner, probe)
        if guess is not None and abs(guess - inner.low) < inner.tolerance:
            break  # the proof is the MILP's to give
    if inner.plan is not None and inner.plan.level > search.low:
        search.offer(inner.plan.probe)
