import pyomo.environ as pyo
import pytest

from fuzzy_pyomo import FuzzyParam, L, solve
from tests.support.models import tiny


def with_trucks():
    """`tiny` plus an integer of at most L(2, 2). Under RD: level 0.5, with 5 + 3."""
    m = tiny()
    m.fleet = FuzzyParam([1, 2], initialize=L(2, 2))
    m.trucks = pyo.Var(within=pyo.NonNegativeIntegers, bounds=(0, m.fleet[1]))
    m.gain.expr = m.x + m.trucks
    return m


def relaxed(m):
    return pyo.TransformationFactory("core.relax_integer_vars").create_using(m)


def scaled(m):
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.trucks] = 1
    return pyo.TransformationFactory("core.scale_model").create_using(m)


def evaluated(m):
    m.trucks.setub(pyo.value(m.fleet[1]))
    return m


@pytest.mark.parametrize("freeze", [relaxed, scaled, evaluated])
def test_a_frozen_parameter_is_named(freeze):
    m = freeze(with_trucks())
    for model in (m, pyo.TransformationFactory("fuzzy.rd").create_using(m)):
        (warning,) = solve(model).warnings
        assert "holds fleet," in warning.replace("'", "")


def test_no_warning_for_idle_members_or_crisp_parameters():
    m = with_trucks()
    m.crisp, m.plain = FuzzyParam(initialize=3), pyo.Param(initialize=1, mutable=True)
    result = solve(m)
    assert (result.level, result.objective, result.warnings) == (pytest.approx(0.5), 8, [])


def test_a_bound_written_as_a_row_survives_relaxing():
    m = with_trucks()
    m.trucks.setub(None)
    m.limit = pyo.Constraint(expr=m.trucks <= m.fleet[1])
    result = solve(relaxed(m))
    assert (result.objective, result.warnings) == (pytest.approx(8), [])


def test_faulty_data_in_an_unused_parameter_does_not_stop_the_solve():
    m = tiny()
    m.spread = pyo.Param(mutable=True)
    m.idle = FuzzyParam(initialize=1, above=m.spread)
    result = solve(m)
    assert result.level == pytest.approx(0.5)
    assert "idle" in result.warnings[0]
