"""Example 1 of Farhadinia (2014), under both of the paper's definitions.

Run it with ``python examples/paper.py``, or with
``pyomo solve examples/paper.py --transform=fuzzy.rd --solver=fuzzy.bisection``.
"""

import pyomo.environ as pyo

from fuzzy_pyomo import FuzzyParam, L, solve


def build(tolerances=(2.9, 3.9)):
    """The paper's Example 2 has the tolerances (8, 10)."""
    m = pyo.ConcreteModel("paper")
    m.I, m.J = pyo.RangeSet(2), pyo.RangeSet(2)
    m.x = pyo.Var(m.J, within=pyo.NonNegativeReals)
    m.a = FuzzyParam(
        m.I, m.J, initialize={(1, 1): L(1, 1), (1, 2): L(2, 1), (2, 1): L(2, 2), (2, 2): L(3, 2)}
    )
    m.b = FuzzyParam(m.I, initialize={1: 3, 2: 4}, above=dict(zip(m.I, tolerances, strict=True)))
    m.output = pyo.Objective(expr=m.x[1] + m.x[2], sense=pyo.maximize)
    m.capacity = pyo.Constraint(
        m.I, rule=lambda m, i: sum(m.a[i, j] * m.x[j] for j in m.J) <= m.b[i]
    )
    return m


model = build()

if __name__ == "__main__":
    for definition in ("gd", "rd"):
        print(solve(model, definition=definition), end="\n\n")
