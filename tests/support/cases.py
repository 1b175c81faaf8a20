"""Small random models with every feature, as plain data; and the Pyomo model of each."""

import random
from dataclasses import dataclass, replace

import pyomo.environ as pyo

from fuzzy_pyomo import FuzzyParam, Trapezoidal

# A sum is a list of terms (weight, parameter or None, variable or None).


@dataclass(frozen=True)
class Variable:
    lower: float | None
    upper: float | None
    integer: bool = False
    fuzzy_upper: int | None = None  # a parameter, in place of `upper`


@dataclass(frozen=True)
class Row:
    body: list
    relation: str  # body <= 0, >= 0, == 0; or "range": -span <= body <= 0
    span: float = 0.0


@dataclass(frozen=True)
class Case:
    numbers: list
    variables: list
    rows: list
    objectives: list  # each is (sense, sum)


def random_case(seed, *, integers=True, open_signs=True, objectives=1):
    """Most cases are feasible near a hidden point; every variable is bounded."""
    rng = random.Random(seed)
    numbers = []

    def number(nominal, size):
        below, above, core = (
            round(rng.choice([0, 1, 1]) * rng.uniform(0.05, size), 2) for _ in "abc"
        )
        core *= rng.choice([0, 0, 0.5])
        numbers.append(
            (nominal - core - below, nominal - core, nominal + core, nominal + core + above)
        )
        return len(numbers) - 1

    def value(terms, x):
        return sum(
            w * (1 if p is None else sum(numbers[p][1:3]) / 2) * (1 if j is None else x[j])
            for w, p, j in terms
        )

    variables, point = [], []
    for _ in range(rng.randint(1, 4)):
        kinds = ["positive"] * 4 + ["negative"] + ["open"] * open_signs + ["binary"] * integers
        kind = rng.choice([*kinds, "fuzzy bound"])
        lower, upper = {"negative": (-8, 0), "open": (-5, 7), "binary": (0, 1)}.get(kind, (0, 9))
        integer = kind == "binary" or (integers and rng.random() < 0.2)
        point.append(rng.randint(lower, min(upper, 4)))
        if kind == "fuzzy bound":
            variables.append(Variable(0, None, integer, number(6, 2)))
        else:
            variables.append(Variable(lower, upper, integer))
    columns = range(len(variables))
    boxed = [j for j in columns if variables[j].upper is not None]

    def coefficients(fuzzy_share):
        terms = []
        for j in rng.sample(columns, rng.randint(1, len(variables))):
            nominal = rng.choice([-3, -1, 0, 1, 1, 2, 2.5, 4])
            if rng.random() >= fuzzy_share:
                terms.append((nominal, None, j))
            elif numbers and rng.random() < 0.15 and open_signs and j in boxed:
                shared = rng.randrange(len(numbers))  # in many rows, and perhaps twice in this one
                if all(k is None or k in boxed for _, p, k in terms if p == shared):
                    terms.append((rng.choice([1, -0.5]), shared, j))
            else:
                terms.append((rng.choice([1, 1, 1, -1, 2]), number(nominal, 1), j))
                if open_signs and j in boxed and rng.random() < 0.12:
                    terms.append((-1, terms[-1][1], rng.choice([*boxed, None])))
        return terms or [(1, None, 0)]

    rows = []
    for _ in range(rng.randint(1, 4)):
        relation = rng.choice(["<=", "<=", "<=", ">=", ">=", "==", "range"])
        body = coefficients(rng.choice([0, 0.4, 0.9]))
        room = {"<=": 1, "range": 1, ">=": -1, "==": 0}[relation] * round(rng.uniform(-0.5, 4), 2)
        side = value(body, point) + room
        body.append((-1, number(side, 3), None) if rng.random() < 0.65 else (-side, None, None))
        rows.append(Row(body, relation, round(rng.uniform(3, 9), 1)))
    aims = [
        (
            rng.choice([1, -1]),
            [*coefficients(rng.choice([0, 0, 0.5])), (rng.randint(-3, 3), None, None)],
        )
        for _ in range(objectives)
    ]
    return Case(numbers, variables, rows, aims)


def scaled_sum(terms, factor):
    return [(factor * weight, parameter, column) for weight, parameter, column in terms]


def disguised(case, seed):
    """The same problem: rows scaled, flipped and reordered; objectives scaled, negated, shifted."""
    rng = random.Random(seed)
    rows = []
    for row in case.rows:
        factor = 10 ** rng.uniform(-3, 4)
        row = Row(scaled_sum(row.body, factor), row.relation, row.span * factor)
        if row.relation != "range" and rng.random() < 0.5:
            row = Row(scaled_sum(row.body, -1), {"<=": ">=", ">=": "<="}.get(row.relation, "=="))
        rows.append(row)
    rng.shuffle(rows)
    objectives = []
    for sense, terms in case.objectives:
        sign, factor = rng.choice([1, -1]), 10 ** rng.uniform(-2, 4)
        shift = (factor * rng.uniform(-100, 100), None, None)
        objectives.append((sign * sense, [*scaled_sum(terms, sign * factor), shift]))
    return replace(case, rows=rows, objectives=objectives)


def stretched(case, parameter, factor):
    """The case with one parameter stretched about its nominal value."""
    numbers = list(case.numbers)
    nominal = sum(numbers[parameter][1:3]) / 2
    numbers[parameter] = tuple(nominal + factor * (a - nominal) for a in numbers[parameter])
    return replace(case, numbers=numbers)


def to_model(case):
    m = pyo.ConcreteModel()
    m.p = FuzzyParam(
        range(len(case.numbers)), initialize=lambda m, k: Trapezoidal(*case.numbers[k])
    )
    m.x = pyo.Var(range(len(case.variables)))
    for j, variable in enumerate(case.variables):
        upper = variable.upper if variable.fuzzy_upper is None else m.p[variable.fuzzy_upper]
        m.x[j].bounds = (variable.lower, upper)
        m.x[j].domain = pyo.Integers if variable.integer else pyo.Reals

    def expression(terms):
        return sum(
            w * (1 if p is None else m.p[p]) * (1 if j is None else m.x[j]) for w, p, j in terms
        )

    m.row = pyo.Constraint(range(len(case.rows)))
    for i, row in enumerate(case.rows):
        body = expression(row.body)
        limits = {"<=": (None, 0), ">=": (0, None), "range": (-row.span, 0)}.get(row.relation)
        m.row[i] = (limits[0], body, limits[1]) if limits else (body, 0)
    m.aim = pyo.Objective(range(len(case.objectives)))
    for k, (sense, terms) in enumerate(case.objectives):
        m.aim[k] = expression(terms)
        m.aim[k].sense = pyo.maximize if sense > 0 else pyo.minimize
    return m
