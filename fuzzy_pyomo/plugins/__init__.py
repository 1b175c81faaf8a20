"""Pyomo's factories. Importing this registers the ``fuzzy.*`` transformations and solvers."""

from fuzzy_pyomo.plugins import solvers, transformations

__all__ = ["solvers", "transformations"]
