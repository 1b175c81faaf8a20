"""Solving one smooth nonlinear program with IPOPT, through cyipopt."""

import threading
from collections.abc import Callable, Mapping
from types import ModuleType, SimpleNamespace
from typing import Any, Protocol

from fuzzy_pyomo.core.errors import FuzzyModelError, optional_module
from fuzzy_pyomo.core.problem import Floats, Ints

_OPTIONS = {
    "tol": 1e-9,
    "bound_relax_factor": 0.0,
    "mu_strategy": "monotone",  # the adaptive barrier loses accuracy
    "max_iter": 1000,
    "option_file_name": "",
    "sb": "yes",
}
_ONE_AT_A_TIME = threading.Lock()
"""IPOPT's linear solver is not thread-safe."""


class Nonlinear(Protocol):
    """Minimize `objective`, with `constraints` between two limits. The names are cyipopt's."""

    row_lower: Floats
    row_upper: Floats

    def objective(self, z: Floats) -> float: ...
    def gradient(self, z: Floats) -> Floats: ...
    def constraints(self, z: Floats) -> Floats: ...
    def jacobian(self, z: Floats) -> Floats: ...
    def jacobianstructure(self) -> tuple[Ints, Ints]: ...
    def hessian(self, z: Floats, multipliers: Floats, factor: float) -> Floats: ...
    def hessianstructure(self) -> tuple[Ints, Ints]: ...


def require() -> ModuleType:
    return optional_module("cyipopt", "ipopt", "The method 'subgradient'")


def minimize(
    program: Nonlinear,
    start: Floats,
    bounds: tuple[Floats, Floats],
    options: Mapping[str, Any],
    go_on: Callable[[], bool],
) -> tuple[Floats, bool]:
    """The last iterate, and whether IPOPT took it for a local minimum."""
    names = [name for name in vars(Nonlinear) if not name.startswith("_")]
    callbacks = SimpleNamespace(**{name: getattr(program, name) for name in names})
    callbacks.intermediate = lambda *state: go_on()
    with _ONE_AT_A_TIME:
        problem = require().Problem(
            len(start),
            len(program.row_lower),
            callbacks,
            *bounds,
            program.row_lower,
            program.row_upper,
        )
        for name, value in {**_OPTIONS, **options}.items():
            _set_option(problem, name, value)
        z, report = problem.solve(start)
        problem.close()
    return z, report["status"] in (0, 1)


def _set_option(problem: Any, name: str, value: Any) -> None:
    try:
        problem.add_option(name, value)
    except (TypeError, AttributeError):
        raise FuzzyModelError(
            f"IPOPT does not take the option {name!r} with the value {value!r}. Check its name, "
            "and that a real number is written as one (10.0, not 10)."
        ) from None
