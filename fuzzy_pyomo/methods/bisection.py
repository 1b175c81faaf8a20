"""The paper's fuzzy decisive set method: test level 1, then halve the bracket."""

from fuzzy_pyomo.methods.goals import Goals
from fuzzy_pyomo.methods.search import Search


def bisect(search: Search, goals: Goals) -> None:
    if goals.loosest is not None:
        search.offer(goals.loosest, cap=0.0)
    search.settle_level_zero()
    level = search.high
    while search.running:
        search.probe_margin(level, only_test=True)
        level = search.midpoint()
