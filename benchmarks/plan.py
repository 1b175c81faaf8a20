"""A multi-period production plan of any size, with made-up data."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from fuzzy_pyomo import FuzzyParam

STEPS = 20
"""The resources that one product passes through."""
SIZES = {100_000: (200, 25, 50), 1_000_000: (1000, 50, 100)}
"""Products, periods and resources, by the number of fuzzy coefficients."""


def fuzzy_parameter(keys: Any, values: dict[Any, float], share: float) -> Any:
    return FuzzyParam(keys, initialize=values, above=f"{100 * share:g}%")


def nominal_parameter(keys: Any, values: dict[Any, float], share: float) -> Any:
    return pyo.Param(keys, initialize=values, mutable=True)


def production_plan(size: int, parameter: Callable[..., Any] = fuzzy_parameter) -> Any:
    """`parameter` declares the vague data."""
    products, periods, resources = SIZES[size]
    rng = np.random.default_rng(0)
    routes = [rng.choice(resources, STEPS, replace=False).tolist() for _ in range(products)]
    users = [[p for p in range(products) if r in routes[p]] for r in range(resources)]
    base, drift = (
        rng.uniform(0.5, 2, (resources, products)),
        rng.uniform(0.9, 1.1, (resources, periods)),
    )
    season = 1 + 0.4 * np.sin(np.arange(periods) / 2 + rng.uniform(0, 2, (products, 1)))
    demand = (rng.uniform(20, 100, (products, 1)) * season).tolist()
    margin = rng.uniform(20, 60, products).tolist()
    hours = {
        (r, p, t): float(base[r, p] * drift[r, t])
        for r in range(resources)
        for p in users[r]
        for t in range(periods)
    }
    load = [0.8 * sum(base[r, p] * np.mean(demand[p]) for p in users[r]) for r in range(resources)]
    limits = {(r, t): float(load[r]) for r in range(resources) for t in range(periods)}

    m = pyo.ConcreteModel()
    m.P, m.T, m.R = (pyo.RangeSet(0, count - 1) for count in (products, periods, resources))
    m.hours, m.limit = parameter(m.R * m.P * m.T, hours, 0.1), parameter(m.R * m.T, limits, 0.05)
    m.make = pyo.Var(m.P, m.T, within=pyo.NonNegativeReals)
    m.stock = pyo.Var(m.P, m.T, within=pyo.NonNegativeReals)
    m.sell = pyo.Var(m.P, m.T, bounds=lambda m, p, t: (0, demand[p][t]))
    m.profit = pyo.Objective(
        expr=sum(margin[p] * m.sell[p, t] - 0.8 * m.stock[p, t] for p, t in m.sell),
        sense=pyo.maximize,
    )

    @m.Constraint(m.R, m.T)
    def capacity(m: Any, r: int, t: int) -> Any:
        return sum(m.hours[r, p, t] * m.make[p, t] for p in users[r]) <= m.limit[r, t]

    @m.Constraint(m.P, m.T)
    def balance(m: Any, p: int, t: int) -> Any:
        return m.stock[p, t] == (m.stock[p, t - 1] if t else 0) + m.make[p, t] - m.sell[p, t]

    return m
