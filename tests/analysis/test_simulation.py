import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import stats

from fuzzy_pyomo import FuzzyLP, FuzzyModelError, Interval, L, R, Trapezoidal, simulate, solve
from fuzzy_pyomo.analysis import simulation
from tests.support.models import tiny


def test_closed_form():
    # b has the density (6 − b) / 2 on [4, 6]: P(b < 5) = 3/4, and E[5 − b | b < 5] = 5/9.
    m = tiny()
    solve(m)
    found = simulate(m, samples=100_000, seed=1)
    assert (found.risk, *found.rows["cap"]) == pytest.approx((0.75, 0.75, 5 / 9, 1), abs=0.005)
    assert "proportional to its membership" in " ".join(str(found).split())
    assert found.to_frame().at["cap", "probability"] == found.risk


@pytest.mark.parametrize("number", [L(1, 2), R(1, 2), Interval(-1, 3), Trapezoidal(0, 1, 2, 7)])
def test_draws_follow_the_shape(number):
    a1, a2, a3, a4 = number.vertices
    shape = stats.trapezoid((a2 - a1) / (a4 - a1), (a3 - a1) / (a4 - a1), a1, a4 - a1)
    draws = simulate(FuzzyLP([number], [[1]], [1]), plan=[1]).objectives["objective"]
    assert stats.kstest(draws, shape.cdf).statistic < 0.02


def test_a_parameter_is_drawn_once_for_all_its_rows():
    m = tiny()
    m.twin = pyo.Constraint(expr=(0, 2 * m.x, 2 * m.b))
    found = simulate(m, plan={"x": 5})
    assert found.risk == found.rows["cap"].probability == found.rows["twin"].probability


def test_the_seed_alone_decides_the_draws(monkeypatch):
    def draws(seed):
        return simulate(
            FuzzyLP([L(1, 1), L(2, 1)], [[1, 1]], [2]), plan=[1, 1], samples=50, seed=seed
        ).objectives["objective"]

    whole = draws(1)
    monkeypatch.setattr(simulation, "_BATCH", 7)
    assert np.array_equal(whole, draws(1)) and not np.array_equal(whole, draws(2))


def test_a_fuzzy_equality_is_reported_but_left_out_of_the_risk():
    found = simulate(FuzzyLP([1], [[1]], [4], p=[2], relations="=="), plan=[4])
    assert found.risk == 0 and found.rows["row[0]"].mean_excess == pytest.approx(2 / 3, abs=0.02)


def test_bad_arguments():
    with pytest.raises(FuzzyModelError, match="samples"):
        simulate(tiny(), samples=0)
    with pytest.raises(FuzzyModelError, match="outside the domain"):
        simulate(tiny(), plan=[-1])
