import pyomo.environ as pyo
import pytest

from fuzzy_pyomo import FuzzyLP, FuzzyModelError, FuzzyParam, Trapezoidal, Triangular, solve


@pytest.mark.parametrize(
    ("ranking", "if_maximized", "if_minimized"),
    [
        ("expected", 4, 4),
        ("nominal", 3, 3),
        ("centroid", 4.2, 4.2),
        ("pessimistic", 1, 9),
        ("optimistic", 9, 1),
        (lambda number: number.cut(0.5)[1], 6.5, 6.5),
    ],
)
def test_rankings(ranking, if_maximized, if_minimized):
    for sense, expected in (("max", if_maximized), ("min", if_minimized)):
        lp = FuzzyLP([Trapezoidal(1, 2, 4, 9)], [[1]], [1], relations="==", sense=sense)
        result = solve(lp, ranking=ranking)
        assert result.objective == pytest.approx(expected)
        assert result.fuzzy_objective == Trapezoidal(1, 2, 4, 9)


@pytest.mark.parametrize(("ranking", "x", "value"), [("pessimistic", 0, 0), ("optimistic", -5, 15)])
def test_the_worse_end_follows_the_sign_of_the_variable(ranking, x, value):
    m = pyo.ConcreteModel()
    m.c = FuzzyParam(initialize=Triangular(-3, 1, 2))
    m.x = pyo.Var(bounds=(-5, 4))
    m.gain = pyo.Objective(expr=m.c * m.x, sense=pyo.maximize)
    crisp = pyo.TransformationFactory("fuzzy.rd").create_using(m, ranking=ranking)
    for result in (solve(m, ranking=ranking), solve(crisp)):
        assert (result.values["x"], result.objective) == pytest.approx((x, value), abs=1e-7)


def test_a_ranking_must_give_a_number():
    with pytest.raises(FuzzyModelError, match=r"ranking of 'c\[0\]'"):
        solve(FuzzyLP([Triangular(1, 2, 3)], [[1]], [1]), ranking=lambda number: None)
