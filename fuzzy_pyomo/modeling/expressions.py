"""Expanding a Pyomo expression into terms ``weight · parameter · variable``."""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.base.param import ParamData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.template_expr import GetItemExpression

from fuzzy_pyomo.core.numbers import FuzzyNumber
from fuzzy_pyomo.core.problem import CONSTANT
from fuzzy_pyomo.modeling.param import fuzzy_members, nominal_value

MAX_DEPTH = 5000
"""The deepest nesting of an expression. A sum of any length is one level."""

Form: TypeAlias = dict[tuple[int, int], float]
"""Each weight by (column, key). The key is the `id` of a fuzzy parameter, or `CRISP`."""
CRISP = 0
_ONE = (CONSTANT, CRISP)


class Refusal(Exception):
    """The rest of a sentence that begins with the name of the component being read."""


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise Refusal(
            f"is nested more than {MAX_DEPTH:,} levels deep. Write it as one flat sum, or give "
            "its steps variables of their own."
        )


class Expander:
    """`level`, the level variable of a transformed model, counts as a fuzzy parameter."""

    def __init__(self, column_of: Callable[[Any], int], level: Any = None):
        self._column_of, self._level = column_of, level
        self.leaves: dict[int, Any] = {}
        """The parameters and fixed variables met, by `id`."""
        self._forms: dict[int, Form] = {}
        self._fuzzy: dict[int, set[int]] = {}
        self._variables: dict[int, Any] = {}

    def expand(self, root: Any, depth: int = 0) -> Form:
        """Generators stand in for recursion, so that Python's stack does not limit the depth."""
        form = self._leaf(root)
        stack = [self._operator(root)] if form is None else []
        while stack:
            try:
                child = stack[-1].send(form)  # type: ignore[arg-type]
            except StopIteration as done:
                stack.pop()
                form = done.value
                continue
            form = self._leaf(child)
            if form is None:
                check_depth(depth + len(stack))
                stack.append(self._operator(child))
        assert form is not None
        return form

    def _leaf(self, node: Any) -> Form | None:
        if node.__class__ in native_numeric_types or node.__class__ is bool:
            return {_ONE: float(node)}
        if node is None:
            raise Refusal("uses an Expression that is empty. Give it a value.")
        if isinstance(node, FuzzyNumber | str):
            raise Refusal(f"holds {node!r} in place of a number. Put fuzzy data in a FuzzyParam.")
        if not hasattr(node, "is_expression_type"):
            return {_ONE: float(node)}
        if node.is_expression_type():
            return None
        if node is self._level:
            self.leaves[id(node)] = node
            return {(CONSTANT, id(node)): 1.0}
        if node.is_variable_type() and not node.fixed:
            column = self._column_of(node)
            self._variables[column] = node
            return {(column, CRISP): 1.0}
        if id(node) not in self._forms:
            self.leaves[id(node)] = node
            self._forms[id(node)] = self._datum(node)
        return self._forms[id(node)]

    def _datum(self, node: Any) -> Form:
        if isinstance(node, ParamData):
            owner = node.parent_component()
            if id(owner) not in self._fuzzy:
                self._fuzzy[id(owner)] = fuzzy_members(owner)
            if id(node) in self._fuzzy[id(owner)]:
                return {(CONSTANT, id(node)): 1.0}
            return {_ONE: nominal_value(node)}
        value = pyo.value(node, exception=False)
        if value is None:
            raise Refusal(f"uses '{node}', which is fixed but has no value. Give it one.")
        return {_ONE: float(value)}

    def _operator(self, node: Any) -> Generator[Any, Form, Form]:
        if isinstance(node, nodes.SumExpression):
            total: Form = {}
            for argument in node.args:
                for key, weight in (yield argument).items():
                    total[key] = total.get(key, 0.0) + weight
            return total
        if isinstance(node, GetItemExpression):
            raise Refusal(
                f"picks a member by a variable or a Param, in '{node}'. Use a plain index, or "
                "model the choice with binaries."
            )
        if isinstance(node, nodes.Expr_ifExpression):
            condition = self._constant(node, [(yield node.args[0])])[0]
            return (yield node.args[1 if condition else 2])
        forms = []
        for argument in node.args:
            forms.append((yield argument))
        if node.is_named_expression_type():
            return forms[0]
        if isinstance(node, nodes.NegationExpression):
            return self._product(forms[0], {_ONE: -1.0})
        if isinstance(node, nodes.ProductExpression):
            return self._product(*forms)
        if isinstance(node, nodes.DivisionExpression):
            (divisor,) = self._constant(node, forms[1:])
            if divisor == 0:
                raise Refusal("divides by zero. Correct its data.")
            return {key: weight / divisor for key, weight in forms[0].items()}
        if isinstance(node, nodes.PowExpression) and forms[1] == {_ONE: 1.0}:
            return forms[0]
        try:
            value = node.create_node_with_local_data(tuple(self._constant(node, forms)))()
            return {_ONE: float(value)}
        except (ArithmeticError, TypeError, ValueError) as error:
            raise Refusal(f"cannot be evaluated ({error}). Correct its data.") from None

    def _product(self, left: Form, right: Form) -> Form:
        product: Form = {}
        for (column, key), weight in left.items():
            for (other_column, other_key), other_weight in right.items():
                if not (weight and other_weight):
                    if weight * other_weight == 0:
                        continue
                elif CONSTANT not in (column, other_column):
                    first, second = self._variables[column], self._variables[other_column]
                    raise Refusal(
                        f"multiplies the variables '{first.name}' and '{second.name}'. The model "
                        "must be linear: linearize the product, or fix one of them."
                    )
                elif CRISP not in (key, other_key):
                    raise Refusal(
                        f"multiplies the fuzzy parameters '{self.leaves[key].name}' and "
                        f"'{self.leaves[other_key].name}'. A row must be linear in its fuzzy "
                        "parameters: declare the product as one FuzzyParam."
                    )
                both = (max(column, other_column), key or other_key)
                product[both] = product.get(both, 0.0) + weight * other_weight
        return product

    def _constant(self, node: Any, forms: list[Form]) -> list[float]:
        """The values of operands that must hold neither a variable nor a fuzzy parameter."""
        operation = "a condition"
        if isinstance(node, nodes.NumericExpression):
            name = node.getname()
            operation = {"div": "a divisor", "pow": "a power"}.get(name, f"'{name}'")
        for form in forms:
            for (column, key), weight in form.items():
                if weight and column != CONSTANT:
                    raise Refusal(
                        f"is nonlinear: it has the variable '{self._variables[column].name}' in "
                        f"{operation}. The model must be linear: linearize that term."
                    )
                if weight and key != CRISP:
                    raise Refusal(
                        f"has the fuzzy parameter '{self.leaves[key].name}' in {operation}. A row "
                        "must be linear in its fuzzy parameters: make the result a FuzzyParam."
                    )
        return [form.get(_ONE, 0.0) for form in forms]
