import pyomo.environ as pyo
import pytest

from fuzzy_pyomo import FuzzyModelError, assess, solve
from tests.support.models import paper_lp, tiny


@pytest.mark.parametrize(
    ("x", "gain", "cap"), [(4.5, 0.25, 0.75), (5.8, 0.9, 0.1), (3, 0, 1), (7, 1, 0)]
)
@pytest.mark.parametrize("transformed", [False, True])
def test_the_plan_in_the_variables(x, gain, cap, transformed):
    m = pyo.TransformationFactory("fuzzy.rd").create_using(tiny()) if transformed else tiny()
    m.x = x
    found = assess(m)
    assert found.satisfaction == pytest.approx({"gain": gain, "cap": cap})
    assert (found.level, found.violated, m.x.value) == (
        pytest.approx(min(gain, cap)),
        ["cap"] * (x > 6),
        x,
    )


def test_a_broken_crisp_row_or_domain_gives_level_zero():
    m = tiny()
    m.crisp = pyo.Constraint(expr=m.x <= 5.2)
    m.n = pyo.Var(within=pyo.Binary)
    found = assess(m, plan={"x": 5.3, "n": 0.5})
    assert (found.level, found.violated) == (0, ["n", "crisp"]) and "'crisp'" in str(found)


def test_a_plan_is_needed():
    with pytest.raises(FuzzyModelError, match="no value for 'x'"):
        assess(tiny())
    with pytest.raises(FuzzyModelError, match="plan="):
        assess(paper_lp())
    assert assess(paper_lp(), plan=solve(paper_lp())).level == pytest.approx(2**0.5 - 1)
