"""A furniture workshop plans four weeks of production. The figures are made up.

The hours that a piece takes are the foreman's estimates, and jobs overrun more often than they
finish early. Each station can work some overtime, and sales may beat the forecast. How much of
that slack should the plan count on?
"""

import pyomo.environ as pyo

from fuzzy_pyomo import FuzzyParam, sensitivity, solve

MARGIN = {"chair": 48, "table": 165, "desk": 140, "shelf": 62}  # euros per piece
HOURS = {  # per piece
    "saw": {"chair": 0.5, "table": 1.4, "desk": 1.2, "shelf": 0.8},
    "assembly": {"chair": 1.1, "table": 2.6, "desk": 3.0, "shelf": 0.9},
    "finishing": {"chair": 0.6, "table": 2.2, "desk": 1.5, "shelf": 0.7},
}
OVERRUN = {"saw": 0.05, "assembly": 0.15, "finishing": 0.25}  # at worst, as a share of the hours
SHIFT = {"saw": 120, "assembly": 240, "finishing": 160}  # hours per week
OVERTIME = {"saw": 16, "assembly": 40, "finishing": 12}
FORECAST = {  # pieces per week
    "chair": [60, 70, 110, 90],
    "table": [18, 22, 40, 30],
    "desk": [20, 20, 35, 45],
    "shelf": [40, 45, 50, 40],
}
CONTRACT = {"chair": 30, "desk": 10}  # owed to one customer each week
HOLDING_COST, STORE_SIZE = 2.5, 60


def build():
    m = pyo.ConcreteModel("workshop")
    m.products = pyo.Set(initialize=list(MARGIN))
    m.stations = pyo.Set(initialize=list(SHIFT))
    m.weeks = pyo.RangeSet(4)

    m.hours = FuzzyParam(
        m.stations,
        m.products,
        initialize=lambda m, s, p: HOURS[s][p],
        above=lambda m, s, p: OVERRUN[s] * HOURS[s][p],
    )
    m.shift = FuzzyParam(m.stations, initialize=SHIFT, above=OVERTIME)
    m.demand = FuzzyParam(
        m.products, m.weeks, initialize=lambda m, p, w: FORECAST[p][w - 1], above="10%"
    )

    m.make = pyo.Var(m.products, m.weeks, within=pyo.NonNegativeReals)
    m.stock = pyo.Var(m.products, m.weeks, within=pyo.NonNegativeReals)
    m.sell = pyo.Var(m.products, m.weeks, bounds=lambda m, p, w: (CONTRACT.get(p, 0), None))

    @m.Objective(sense=pyo.maximize)
    def profit(m):
        return sum(MARGIN[p] * m.sell[p, w] - HOLDING_COST * m.stock[p, w] for p, w in m.sell)

    @m.Constraint(m.stations, m.weeks)
    def capacity(m, s, w):
        return sum(m.hours[s, p] * m.make[p, w] for p in m.products) <= m.shift[s]

    @m.Constraint(m.products, m.weeks)
    def market(m, p, w):
        return m.sell[p, w] <= m.demand[p, w]

    @m.Constraint(m.products, m.weeks)
    def balance(m, p, w):
        return m.stock[p, w] == (m.stock[p, w - 1] if w > 1 else 0) + m.make[p, w] - m.sell[p, w]

    @m.Constraint(m.weeks)
    def store(m, w):
        return sum(m.stock[p, w] for p in m.products) <= STORE_SIZE

    return m


if __name__ == "__main__":
    model = build()
    print(solve(model), end="\n\n")
    print(sensitivity(model))
