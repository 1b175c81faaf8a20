"""The bracket on the best level: checked plans raise its lower end, and proofs lower the upper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_pyomo.backends.highs import Outcome
from fuzzy_pyomo.core.goal import Goal, attainment
from fuzzy_pyomo.core.problem import Floats
from fuzzy_pyomo.methods.engine import Engine, Floor, Probe

_CONTRADICTION = 1e-6
"""A plan this far above a proven upper end shows that the solver erred in the proof."""
_NEGATIVE = -1e-11
"""A margin below this is no rounding error."""
_MOST_UNDECIDED = 6


@dataclass(frozen=True)
class Plan:
    x: Floats
    degrees: Floats
    rows_level: float
    goals_level: float
    probe: Probe

    @property
    def level(self) -> float:
        """Negative if the plan fails even at level 0."""
        return min(self.rows_level, self.goals_level, 1.0)


def judged(engine: Engine, goals: Sequence[Goal | None], probe: Probe) -> Plan | None:
    """The plan of a probe, with the levels that it reaches."""
    if probe.x is None or probe.degrees is None:
        return None
    pairs = zip(goals, engine.family.objectives, strict=True)
    reached = [attainment(goal, o, o.value(probe.x)) for goal, o in pairs if goal]
    rows_level = float(probe.degrees.min(initial=1.0))
    return Plan(probe.x, probe.degrees, rows_level, min(reached, default=math.inf), probe)


def goal_floors(engine: Engine, goals: Sequence[Goal | None], level: float) -> list[Floor]:
    """The goals at `level`, as rows."""
    return [
        Floor(objective, goal.worst + level * (goal.best - goal.worst), abs(goal.best - goal.worst))
        for goal, objective in zip(goals, engine.family.objectives, strict=True)
        if goal
    ]


class Search:
    """`plan` reaches `low`, and no plan passes `high`. Without a plan, `low` is not yet shown."""

    def __init__(self, engine: Engine, goals: Sequence[Goal | None], ceiling: float = 1.0):
        self.engine, self.goals, self.session = engine, goals, engine.session
        self.tolerance = engine.session.tolerance
        self.low = 0.0
        self.plan: Plan | None = None
        self.refuted = False
        """Whether even level 0 is shown to fail."""
        self.optima: list[Probe] = []
        self.last_level = 0.0
        self.undecided: list[float] = []
        self.iterations = 0
        self.traced = True
        self.ceiling = ceiling
        self._proofs: list[float] = []
        self._reference: Floats | None = None

    @property
    def high(self) -> float:
        sound = (proof for proof in self._proofs if proof >= self.low - _CONTRADICTION)
        return max(self.low, min([self.ceiling, *sound]))

    @property
    def closed(self) -> bool:
        return self.plan is not None and self.high - self.low <= self.tolerance

    @property
    def exhausted(self) -> bool:
        return (
            self.session.out_of_time
            or self.iterations >= self.session.options["max_iterations"]
            or len(self.undecided) >= _MOST_UNDECIDED
        )

    @property
    def running(self) -> bool:
        return not (self.closed or self.refuted or self.exhausted)

    def offer(self, probe: Probe, cap: float = 1.0) -> Plan | None:
        """Judge a probe's plan, and keep it if it is the best so far. It counts up to `cap`."""
        plan = judged(self.engine, self.goals, probe)
        if plan is None:
            return None
        self._reference = plan.x
        level = min(plan.level, cap, self.ceiling)
        if level >= 0 and (self.plan is None or level > self.low - 1e-13):
            self.plan, self.low = plan, level
        return plan

    def exclude(self, level: float) -> None:
        """Note the proof that no plan passes `level`."""
        self._proofs.append(level)

    def rule_out(self, level: float) -> None:
        """Note the proof that no plan reaches `level`."""
        self.exclude(level)
        self.refuted = level <= 0 and self.plan is None

    def learn(self, probe: Probe) -> Plan | None:
        """Use an optimum of the only objective. λ* lies between its level and its satisfaction."""
        leans = probe.leaning > self.tolerance
        plan = None if leans and probe.level > 0 else self.offer(probe)
        self.optima += [probe] if probe.is_optimum else []
        goal, objective = self.goals[0], self.engine.family.objectives[0]
        if probe.outcome is Outcome.INFEASIBLE:
            self.rule_out(probe.level)
        elif goal and math.isfinite(probe.bound):
            reach = attainment(goal, objective, probe.bound)
            if reach < probe.level:
                self.rule_out(probe.level)
            else:
                self.exclude(reach)
        return plan

    def probe_objective(
        self, level: float, give_up: float | None = None
    ) -> tuple[Probe, Plan | None]:
        probe = self.engine.optimize(level, self.engine.family.objectives[0], give_up=give_up)
        plan = self.learn(probe)
        self.count(
            probe, plan, settles=give_up is None or (probe.x is not None and plan is not None)
        )
        return probe, plan

    def probe_margin(self, level: float, *, only_test: bool = False) -> tuple[Probe, Plan | None]:
        """Solve for the margin at `level`. With `only_test`, learn just whether it holds."""
        family = self.engine.family
        piece = family.piece(level)
        exact = family.has_constant_widths and not only_test
        if exact:  # the margin is then the distance to λ* itself
            span = (piece.start - level, min(piece.stop, self.ceiling) - level)
        else:
            least = -1e-3 if self.engine.is_integer else -math.inf
            # At its cap the margin could hide a violation within the solver's tolerance.
            span = (least, 0.01 if only_test else 2 * max(self.high - level, 0.0) + 0.01)
        floors = goal_floors(self.engine, self.goals, level)
        probe = self.engine.margin(level, floors, self.widths(level), span)
        cap = 1.0
        if only_test:  # a plan counts for this level, if it comes near, and for no other
            cap = level if probe.bound > -1e-6 else self.low
        plan = self.offer(probe, cap)
        if probe.outcome is Outcome.INFEASIBLE:
            self.rule_out(piece.start if exact else level)
        elif exact and probe.bound < span[1] - 1e-12:
            self.exclude(level + probe.bound)
        elif probe.bound < _NEGATIVE:
            self.rule_out(level)
        self.count(probe, plan)
        return probe, plan

    def widths(self, level: float) -> Floats:
        """Each row's width at the latest plan. With these weights a margin is close to a level."""
        piece, scaling = self.engine.family.piece(level), self.engine.scaling
        if self.engine.family.has_constant_widths:
            return -piece.b1
        reference = self._reference
        if reference is None:
            reference = np.clip(scaling.column, self.engine.lower, self.engine.upper)
        widths = piece.width(reference)
        return np.where(widths * scaling.row > self.engine.feasibility, widths, 0.0)

    def count(self, probe: Probe, plan: Plan | None, settles: bool = True) -> None:
        """Close an iteration: note whether it settled its level, and add it to the trace.

        A short attempt, which `settles` need not, leaves its level open to a later solve.
        """
        self.iterations += 1
        level = self.last_level = probe.level
        holds = self.plan is not None and self.low >= level - 0.1 * self.tolerance
        fails = not holds and any(self.low - _CONTRADICTION <= p <= level for p in self._proofs)
        if settles and not holds and not fails:
            self.undecided.append(level)
        if self.traced:
            self.session.record(
                level=level,
                lower=self.low,
                upper=self.high,
                objective=plan and self.engine.family.objectives[0].value(plan.x),
                verdict="holds" if holds else "fails" if fails else "undecided",
            )

    def midpoint(self) -> float:
        """The middle of the bracket, or of its largest part between undecided levels."""
        inside = sorted(level for level in self.undecided if self.low < level < self.high)
        ends = np.array([self.low, *inside, self.high])
        widest = int(np.argmax(np.diff(ends)))
        return float(ends[widest] + ends[widest + 1]) / 2

    def settle_level_zero(self) -> None:
        """Find a first plan, or show that there is none."""
        if self.plan is None and self.running:
            traced, self.traced = self.traced, False
            self.probe_margin(0.0, only_test=True)
            self.traced = traced
