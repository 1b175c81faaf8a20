"""Random small models with every feature, against SciPy and SCIP. `--everything` runs 5,000."""

import random

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzy_pyomo import FuzzyModelError, assess, solve, tradeoff
from tests.support.cases import disguised, random_case, to_model
from tests.support.oracle import Oracle
from tests.support.scip import scip_optimum

DEFINITIONS = ["rd", "gd", "possibility", "necessity", "credibility", "jimenez"]
seeds = st.integers(0, 10**9)
quick = settings(max_examples=15, derandomize=True, deadline=None, database=None)


def same_level(found, expected, tolerance=2e-6):
    return found is None if expected is None else found == pytest.approx(expected, abs=tolerance)


def check_against_oracle(case, definition, given_goal=False):
    oracle = Oracle(case)
    goals, keywords = oracle.goals(definition), {}
    senses = [sense for sense, _ in case.objectives]
    if given_goal and goals:
        rng = random.Random(len(case.numbers))
        ends = [w + rng.uniform(-3, b - w + 0.3) for w, b in goals]
        goals = [(worst, worst + rng.choice([0, 1, 5])) for worst in ends]
        pairs = enumerate(zip(senses, goals, strict=True))
        keywords["goal"] = {f"aim[{k}]": (s * w, s * b) for k, (s, (w, b)) in pairs}
    expected = oracle.level(definition, goals)
    for method in ("auto", "bisection"):
        model = to_model(case)
        result = solve(model, definition=definition, method=method, **keywords)
        assert result.status == ("infeasible" if expected is None else "optimal"), result.message
        assert same_level(result.level, expected)
        if expected is None:
            continue
        low, high = result.level_bounds
        assert low <= result.level <= high <= low + 1e-7
        x = np.array(list(result.values.values()))
        assert oracle.excess(definition, low, x) < 1e-7
        gains = [gain @ np.append(x, 1) for gain in oracle.gains]
        assert list(result.objectives.values()) == pytest.approx(np.multiply(senses, gains))
        spans = [(b - w) or max(1, abs(b)) for w, b in goals]
        total = sum(gain / span for gain, span in zip(oracle.gains, spans, strict=True))
        most = oracle.best(definition, low, total, oracle.floors(goals, low))
        assert most is None or total @ np.append(x, 1) >= most - 1e-4
        again = assess(model, definition=definition, **keywords)
        assert again.level == pytest.approx(result.level, abs=1e-6)
    return expected


def check_against_scip(case, definition):
    expected = solve(to_model(case), definition=definition).level
    try:
        crisp = pyo.TransformationFactory(f"fuzzy.{definition}").create_using(to_model(case))
    except FuzzyModelError as error:
        assert expected is None and "infeasible" in str(error)
        return
    assert same_level(solve(crisp, load_solutions=False).level, expected)
    assert same_level(scip_optimum(crisp), expected, 1e-4)


def check_disguise(case, definition, seed):
    expected = solve(to_model(case), definition=definition)
    result = solve(to_model(disguised(case, seed)), definition=definition)
    assert result.status == expected.status
    assert same_level(result.level, expected.level)


@pytest.mark.parametrize("definition", DEFINITIONS)
@quick
@given(seed=seeds, objectives=st.sampled_from([1, 1, 2]), given_goal=st.booleans())
def test_level_and_plan_agree_with_scipy(definition, seed, objectives, given_goal):
    check_against_oracle(random_case(seed, objectives=objectives), definition, given_goal)


@pytest.mark.parametrize("definition", [d for d in DEFINITIONS if d != "credibility"])
@quick
@given(seed=seeds, objectives=st.sampled_from([1, 1, 2]))
def test_scip_agrees_on_the_transformed_model(definition, seed, objectives):
    check_against_scip(random_case(seed, objectives=objectives), definition)


@pytest.mark.parametrize("definition", DEFINITIONS)
@quick
@given(seed=seeds)
def test_level_ignores_scale_order_and_orientation(definition, seed):
    check_disguise(random_case(seed), definition, seed)


@settings(quick, max_examples=60)
@given(seed=seeds)
def test_rd_is_never_below_gd(seed):
    rd, gd = (solve(to_model(random_case(seed)), definition=d).level for d in ("rd", "gd"))
    assert gd is None or rd >= gd - 1e-7


@settings(quick, max_examples=40)
@given(seed=seeds)
def test_necessity_at_its_loosest_is_as_strict_as_possibility_at_its_tightest(seed):
    case = random_case(seed)
    if any(
        row.relation == "==" for row in case.rows
    ):  # both read an equality alike, level by level
        levels = {"necessity": [0, 0.4, 1], "possibility": [0, 0.4, 1]}
    else:
        levels = {"necessity": [0, 0.4, 1], "possibility": [1, 1, 1]}
    strict, loose = (
        case.objectives[0][0] * tradeoff(to_model(case), definition=name, levels=each).objectives
        for name, each in levels.items()
    )
    assert (np.isnan(strict) | (strict <= loose + 1e-7)).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5000))
def test_five_thousand_models(seed):
    definition = DEFINITIONS[seed % 6]
    case = random_case(seed, objectives=1 + (seed % 7 == 0))
    check_against_oracle(case, definition, given_goal=seed % 5 == 0)
    check_disguise(case, definition, seed)
    if definition != "credibility":
        check_against_scip(case, definition)
