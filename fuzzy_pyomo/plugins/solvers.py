"""``SolverFactory("fuzzy")``, ``"fuzzy.bisection"`` and ``"fuzzy.subgradient"``."""

import ast
import contextlib
import importlib.metadata
import inspect
import time
from collections.abc import Mapping
from typing import Any, ClassVar

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.gdp import Disjunct
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from fuzzy_pyomo.api import solve
from fuzzy_pyomo.backends import ipopt
from fuzzy_pyomo.core.errors import check_choice
from fuzzy_pyomo.core.result import Result, Status
from fuzzy_pyomo.modeling.columns import named_members
from fuzzy_pyomo.modeling.internals import attach_symbols
from fuzzy_pyomo.modeling.transformed import fuzzy_block

_KEYWORDS = [name for name in inspect.signature(solve).parameters if name != "model"]
_FOR_FILE_SOLVERS = (
    "solver_io",
    "keepfiles",
    "symbolic_solver_labels",
    "file_determinism",
    "report_timing",
)
"""What Pyomo's command passes to every solver. No file is written, so these change nothing."""
_ENDINGS = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
    Status.LIMIT: (SolverStatus.aborted, TerminationCondition.other),
}


@pyo.SolverFactory.register("fuzzy", doc="The best satisfaction level of a fuzzy linear model.")
class FuzzySolver:
    """Takes the keywords of `fuzzy_pyomo.solve`, and keeps its `Result` as `result`.

    `options` holds settings for every call: `solve`'s keywords, or the method's own options.
    """

    method: ClassVar[str] = "auto"

    def __init__(self, **keywords: Any):
        self.options = Bunch()
        self.result: Result | None = None
        self.set_options(keywords.pop("options", None) or {})
        self.set_options({k: v for k, v in keywords.items() if k not in _FOR_FILE_SOLVERS})

    def __enter__(self) -> "FuzzySolver":
        return self

    def __exit__(self, *error: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = False) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return False

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in importlib.metadata.version("fuzzy-pyomo").split(".")[:3])

    def config_block(self, init: bool = False) -> Any:
        """The flags of ``pyomo solve``."""
        from pyomo.scripting.solve_config import default_config_block

        return default_config_block(self, init)[0]

    def set_options(self, options: Mapping[str, Any] | str) -> None:
        """Take a dict, or a text such as ``"definition=gd goal=(1,4)"`` from the command line."""
        if isinstance(options, str):
            pairs = (word.partition("=") for word in options.strip("'\"").split())
            options = {name: _literal(text) for name, _, text in pairs}
        for name, value in options.items():
            self.options[name] = value

    def solve(self, model: Any, **keywords: Any) -> SolverResults:
        self.result, started = None, time.monotonic()
        keywords = _cleaned(keywords)
        for name in keywords:
            check_choice(name, _KEYWORDS, "keyword of a fuzzy solver:")
        settings = _cleaned({**self.options, **keywords.pop("options", {})})
        own = {name: settings.pop(name) for name in list(settings) if name not in _KEYWORDS}
        keywords = {"method": self.method, **settings, **keywords, "options": own}
        self.result = solve(model, **keywords)
        results = _pyomo_results(model, self.result, keywords.get("load_solutions", True))
        results.solver.wallclock_time = time.monotonic() - started
        return results


@pyo.SolverFactory.register("fuzzy.bisection", doc="The fuzzy decisive set method.")
class BisectionSolver(FuzzySolver):
    method = "bisection"


@pyo.SolverFactory.register("fuzzy.subgradient", doc="The modified subgradient method, on IPOPT.")
class SubgradientSolver(FuzzySolver):
    method = "subgradient"

    def available(self, exception_flag: bool = False) -> bool:
        try:
            ipopt.require()
        except ImportError:
            if exception_flag:
                raise
            return False
        return True


def _literal(text: str) -> Any:
    with contextlib.suppress(ValueError, SyntaxError):
        return ast.literal_eval(text)
    return text


def _cleaned(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "time_limit" if name == "timelimit" else name: value
        for name, value in keywords.items()
        if value is not None and name not in _FOR_FILE_SOLVERS
    }


def _pyomo_results(model: Any, result: Result, loaded: bool) -> SolverResults:
    results = SolverResults()
    solver = results.solver
    solver.name, solver.message = f"fuzzy.{result.method}", result.message or None
    solver.status, solver.termination_condition = _ENDINGS[result.status]
    if result.status is Status.LIMIT and "time limit" in result.message:
        solver.termination_condition = TerminationCondition.maxTimeLimit
    elif result.status is Status.LIMIT and "max_iterations" in result.message:
        solver.termination_condition = TerminationCondition.maxIterations
    if result.level_bounds is None or not hasattr(model, "solutions"):
        return results
    results.problem.sense = pyo.maximize
    results.problem.lower_bound, results.problem.upper_bound = result.level_bounds
    results.problem.number_of_variables = len(result.values)

    solution, symbols = Solution(), SymbolMap()
    optimal = result.status is Status.OPTIMAL
    solution.status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
    solution.gap = result.level_bounds[1] - result.level_bounds[0]
    blocks, values = list(model.block_data_objects()), dict(result.values)
    if (block := fuzzy_block([block for block in blocks if block.active])) is not None:
        values[block.level.name] = result.level or 0.0
    blocks += model.component_data_objects(Disjunct, descend_into=(pyo.Block, Disjunct))
    for name, variable in named_members(blocks, pyo.Var, None):
        if name in values and not variable.fixed:
            symbols.addSymbol(variable, name)
            solution.variable[name] = {"Value": values[name]}
    results.solution.insert(solution)
    attach_symbols(results, symbols)
    if loaded:  # this lets `pyomo solve` write them out
        model.solutions.load_from(results)
        results.solution.clear()
    return results
