"""Fuzzy linear programming for Pyomo. Importing it registers the ``fuzzy`` plugins."""

from fuzzy_pyomo import plugins as plugins
from fuzzy_pyomo.api import solve
from fuzzy_pyomo.core.arrays import FuzzyLP
from fuzzy_pyomo.core.errors import FuzzyModelError
from fuzzy_pyomo.core.goal import Goal
from fuzzy_pyomo.core.numbers import FuzzyNumber, Interval, L, R, Trapezoidal, Triangular
from fuzzy_pyomo.core.result import Result, Status
from fuzzy_pyomo.files.models import read
from fuzzy_pyomo.modeling.param import FuzzyParam, fuzzify, fuzzy_value
