"""Small models that many tests share."""

import io

import pyomo.environ as pyo

from fuzzy_pyomo import FuzzyLP, FuzzyParam, L


def tiny(bounds=(0, None)):
    """max x, x ≤ L(4, 2). Under RD the goal is (4, 6), and the answer level 0.5 at x = 5."""
    m = pyo.ConcreteModel()
    m.b = FuzzyParam(initialize=L(4, 2))
    m.x = pyo.Var(bounds=bounds)
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    m.cap = pyo.Constraint(expr=m.x <= m.b)
    return m


def paper_lp(p=(2.9, 3.9), **keywords):
    """Farhadinia (2014), Example 1. Under RD the level is √2 − 1."""
    return FuzzyLP([1, 1], [[1, 2], [2, 3]], [3, 4], D=[[1, 1], [2, 2]], p=p, **keywords)


def printed(model):
    """Everything that `pprint` shows, to tell whether a model changed."""
    stream = io.StringIO()
    model.pprint(stream)
    return stream.getvalue()
