"""Small problems with known answers.

They come from Farhadinia (2014), the vignette of the R package FuzzyLP 0.1-7 (werners, verdegay,
the two targets, fuzzy_costs), Zimmermann (1978) (two_objectives), and runs of SciPy.
"""

import json
from pathlib import Path

import pytest

from fuzzy_pyomo import FuzzyLP, FuzzyNumber, solve

CASES = json.loads(
    (Path(__file__).parent / "support" / "known.json").read_text(),
    object_hook=lambda data: FuzzyNumber(data["vertices"]) if "vertices" in data else data,
)


@pytest.mark.parametrize("method", ["auto", "bisection", "subgradient"])
@pytest.mark.parametrize("route", ["arrays", "pyomo"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_case(case, route, method):
    problem, expect = dict(case["problem"]), dict(case["expect"])
    if "objectives" in problem:
        problem["c"] = {f"z{k}": cost for k, cost in enumerate(problem.pop("objectives"))}
    lp = FuzzyLP(**problem)
    result = solve(lp if route == "arrays" else lp.to_pyomo(), method=method, **case["solve"])
    assert result.status == expect.pop("status", "optimal")
    found = {
        "level": result.level,
        "objective": result.objective,
        "goal": result.goal,
        "goals": [end for goal in result.goals.values() for end in goal],
        "x": list(result.values.values()),
        "fuzzy_objective": result.fuzzy_objective and result.fuzzy_objective.vertices,
    }
    for name, value in expect.items():
        flat = [end for goal in value for end in goal] if name == "goals" else value
        assert found[name] == pytest.approx(flat, rel=1e-6, abs=2e-6), name
