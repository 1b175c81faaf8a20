"""`FuzzyParam`, `fuzzify` and `fuzzy_value`.

A fuzzy parameter is a stock mutable `Param` with a `Fuzziness` attached. Several of Pyomo's
writers and solvers dispatch on a parameter's exact class, and a subclass would break them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import NOTSET
from pyomo.common.numeric_types import native_types
from pyomo.core.base.param import ParamData
from pyomo.core.expr.visitor import identify_mutable_parameters

from fuzzy_pyomo.core.errors import FuzzyModelError, check_choice, finite_number
from fuzzy_pyomo.core.numbers import FuzzyNumber
from fuzzy_pyomo.core.problem import Floats
from fuzzy_pyomo.modeling import internals
from fuzzy_pyomo.modeling.spreads import Spreads

native_types.add(FuzzyNumber)  # so that `Param` hands one on as it is, and does not evaluate it

_KEYWORDS = (
    *("initialize", "below", "above", "default", "rule", "within", "domain", "validate"),
    *("units", "mutable", "initialize_as_dense", "name", "doc"),
)


class Fuzziness:
    """The spreads of one `Param`. Pickled models hold it, so its attributes are a stored format."""

    def __init__(self, param: Any, below: Spreads, above: Spreads):
        self.param, self.below, self.above = param, below, above
        self.numbers: dict[Any, FuzzyNumber] = {}
        """The members given as fuzzy numbers. Each keeps its shape when its value moves."""
        param.fuzziness = self
        internals.hook_into(param, self.on_value, self.on_construct, self.on_print)

    def on_value(self, index: Any, value: Any, domain: bool = True, data: Any = None) -> None:
        """Pyomo calls this after storing a value. A fuzzy number is replaced by its nominal."""
        if value.__class__ is not FuzzyNumber:
            internals.stock_validate(self.param, index, value, domain, data)
            return
        nominal = value.nominal
        internals.stock_validate(self.param, index, nominal, domain, data)
        internals.store_value(data, nominal)
        self.numbers[data.index() if index is NOTSET else index] = value

    def on_construct(self, data: Any = None) -> None:
        param = self.param
        if param.is_constructed():
            return
        type(param).construct(param, data)
        for spreads in (self.below, self.above):
            spreads.check(param)
            if spreads.members or spreads.common is not None:
                for index in filter(spreads.gives, self.numbers):
                    raise FuzzyModelError(
                        f"'{param[index].name}' has both a fuzzy number and a spread in "
                        f"{spreads.side}=. Give a plain value with spreads, or the number alone."
                    )

    def on_print(self) -> Any:
        headers, items, labels, stock = internals.stock_print_data(self.param)

        def line(index: Any, member: Any) -> list[Any]:
            try:
                return [*stock(index, member), fuzzy_value(member)]
            except FuzzyModelError:
                return [*stock(index, member), None]

        return headers, items, (*labels, "Fuzzy number"), line

    def vertices(self, members: Sequence[Any], nominal: Floats) -> Floats:
        """The four vertices of each member, whose values are `nominal`."""
        indices = list(map(internals.stored_index, members))
        vertices = np.repeat(nominal[:, None], 4, axis=1)
        vertices[:, 0] -= self.below.sizes(self.param, indices, nominal)
        vertices[:, 3] += self.above.sizes(self.param, indices, nominal)
        if self.numbers:
            found = list(map(self.numbers.get, indices))
            given = np.flatnonzero([number is not None for number in found])
            shapes = np.array([number.vertices for number in found if number]).reshape(-1, 4)
            moved = nominal[given] - (shapes[:, 1] + shapes[:, 2]) / 2
            vertices[given] = shapes + moved[:, None]
        return vertices


def fuzziness_of(param: Any) -> Fuzziness | None:
    return getattr(param, "fuzziness", None)


class _FuzzyParamType(type(pyo.Param)):  # type: ignore[misc]
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, pyo.Param) and fuzziness_of(instance) is not None


class FuzzyParam(pyo.Param, metaclass=_FuzzyParamType):
    """A mutable `Param` whose members are fuzzy numbers. Its Pyomo value is the nominal one.

    `initialize` gives fuzzy numbers or nominal values. `below` and `above` give spreads: a number,
    a text such as ``"5%"``, a dict or Series (keys left out are crisp), a rule, or another `Param`.
    Other keywords are `Param`'s.
    """

    def __new__(cls, *sets: Any, below: Any = None, above: Any = None, **keywords: Any) -> Any:
        for name in keywords:  # `Param` would pass a misspelt `above` on to its rule
            check_choice(name, _KEYWORDS, "keyword of FuzzyParam:")
        if keywords.pop("mutable", True) is False:
            raise FuzzyModelError("A FuzzyParam is always mutable. Leave out mutable=False.")
        if isinstance(keywords.get("default"), FuzzyNumber):
            # Pyomo tests a constant default against the domain before it becomes its nominal.
            keywords["default"] = _Everywhere(keywords["default"])
        param = pyo.Param(*sets, mutable=True, **keywords)
        Fuzziness(param, Spreads("below", below), Spreads("above", above))
        return param


@dataclass
class _Everywhere:
    """A default that gives one number: as a rule or, for Pyomo 6.8, as a table."""

    number: FuzzyNumber

    def __call__(self, *place: Any) -> FuzzyNumber:
        return self.number

    __getitem__ = __call__


def fuzzify(
    param: Any, number: FuzzyNumber | None = None, *, below: Any = None, above: Any = None
) -> None:
    """Make a mutable `Param`, or one member, fuzzy in place; or replace its fuzziness.

    Give either a whole fuzzy `number`, which also sets the nominal value, or spreads. A side
    that is left out gets no spread.
    """
    owner = _mutable_owner(param)
    if (number is None) == (below is None and above is None):
        raise FuzzyModelError(
            f"fuzzify('{param.name}') takes either a fuzzy number, or spreads in below= and above=."
        )
    if number is not None and not isinstance(number, FuzzyNumber):
        raise FuzzyModelError(
            f"fuzzify('{param.name}') got {number!r} as its fuzzy number. "
            "Give one such as L(4, 2), or spreads in below= and above=."
        )
    if param.is_indexed() and param.is_reference():
        if not isinstance(below, str | float | int | None) or not isinstance(
            above, str | float | int | None
        ):
            raise FuzzyModelError(
                f"'{param.name}' is a Reference. Give it one spread for all members, or call "
                "fuzzify on the Param that it refers to."
            )
        for member in param.values():
            fuzzify(member, number, below=below, above=above)
    elif number is not None:
        _assign_number(owner, param, number)
    else:
        _assign_spreads(owner, param, Spreads("below", below), Spreads("above", above))


def _mutable_owner(param: Any) -> Any:
    if not isinstance(param, pyo.Param | ParamData):
        raise FuzzyModelError(
            f"fuzzify got {getattr(param, 'name', param)!r}, which is not a mutable Param or a "
            "member of one. (An immutable Param's members are plain numbers.) Declare it with "
            "mutable=True, or as a FuzzyParam."
        )
    owner = param.parent_component()
    if not owner.mutable:
        raise FuzzyModelError(
            f"Param '{owner.name}' is immutable, so the rows hold its numbers and no longer the "
            "parameter. Declare it with mutable=True, or as a FuzzyParam."
        )
    return owner


def _attached(owner: Any) -> Fuzziness:
    return fuzziness_of(owner) or Fuzziness(owner, Spreads("below"), Spreads("above"))


def _assign_number(owner: Any, param: Any, number: FuzzyNumber) -> None:
    if not owner.is_constructed():
        raise FuzzyModelError(
            f"'{owner.name}' is not constructed yet. Declare it as FuzzyParam(initialize=...), or "
            "call fuzzify on the instance."
        )
    members = list(param.values()) if param.is_indexed() else [param]
    for member in members:  # refuse before anything changes
        internals.stock_validate(owner, member.index(), number.nominal)
    _attached(owner)
    for member in members:
        member.set_value(number)


def _assign_spreads(owner: Any, param: Any, below: Spreads, above: Spreads) -> None:
    if param is owner:
        if owner.is_constructed():
            below.check(owner)
            above.check(owner)
        fuzziness = _attached(owner)
        fuzziness.below, fuzziness.above, fuzziness.numbers = below, above, {}
        return
    index, entries = param.index(), []
    for spreads in (below, above):
        given = spreads.rule(owner.parent_block(), index) if spreads.rule else spreads.common
        if spreads.members or (hasattr(given, "is_indexed") and given.is_indexed()):
            raise FuzzyModelError(
                f"'{param.name}' is one member. Give it one spread {spreads.side}."
            )
        entries.append(spreads.entry(given, param.name))
    fuzziness = _attached(owner)
    fuzziness.below.members[index], fuzziness.above.members[index] = entries
    fuzziness.numbers.pop(index, None)


def fuzzy_value(member: Any) -> FuzzyNumber:
    """The fuzzy number of a scalar parameter or of one member. A crisp one has no width."""
    if isinstance(member, pyo.Param) and member.is_indexed():
        raise FuzzyModelError(f"'{member.name}' is indexed. Pass one of its members.")
    if not isinstance(member, ParamData):
        return FuzzyNumber((finite_number(member, "fuzzy_value's argument"),) * 4)
    return FuzzyNumber(tuple(vertices_of([member])[0]))


def vertices_of(members: Sequence[Any]) -> Floats:
    """The four vertices of each of many parameters, fuzzy or crisp."""
    values = list(map(internals.stored_value, members))
    if not set(map(type, values)) <= {float, int, np.float64, np.int64}:
        values = list(map(nominal_value, members))
    nominal = np.array(values, dtype=float)
    for at in np.flatnonzero(np.isnan(nominal))[:1]:
        raise FuzzyModelError(f"Param '{members[at].name}' is NaN. Give it a number.")
    vertices = np.repeat(nominal[:, None], 4, axis=1)
    owners = np.fromiter(map(id, map(internals.stored_owner, members)), np.int64, len(members))
    order = np.argsort(owners, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if members else ():
        if fuzziness := fuzziness_of(members[group[0]].parent_component()):
            for at in group[np.isinf(nominal[group])][:1]:
                raise FuzzyModelError(
                    f"Fuzzy parameter '{members[at].name}' is infinite. Give it a finite value, or "
                    "leave out the limit that it sets."
                )
            chosen = list(map(members.__getitem__, group.tolist()))
            vertices[group] = fuzziness.vertices(chosen, nominal[group])
    return vertices


def fuzzy_members(param: Any) -> set[int]:
    """The `id` of each member that is not plainly crisp. Reading it then reports any fault."""
    if fuzziness_of(param) is None:
        return set()
    members = list(internals.stored_members(param).values())
    values = map(internals.stored_value, members)
    sound = [
        m for m, v in zip(members, values, strict=True) if isinstance(v, Real) and math.isfinite(v)
    ]
    vertices = vertices_of(sound)
    return set(map(id, members)) - set(map(id, compress(sound, vertices[:, 0] == vertices[:, 3])))


def nominal_value(member: Any) -> float:
    """A parameter's value, which must be a plain number."""
    value = member(exception=False)
    if value is None:
        raise FuzzyModelError(
            f"Param '{member.name}' has no value. Give it one with initialize=, default= or an "
            "assignment."
        )
    if isinstance(value, FuzzyNumber):
        raise FuzzyModelError(
            f"The plain Param '{member.name}' holds a fuzzy number. Declare it as a FuzzyParam, "
            "or use fuzzify(param, number)."
        )
    if hasattr(value, "is_expression_type"):
        for inner in identify_mutable_parameters(value):
            if isinstance(inner, ParamData) and fuzziness_of(inner.parent_component()):
                raise FuzzyModelError(
                    f"Param '{member.name}' holds an expression in the fuzzy parameter "
                    f"'{inner.name}', and would lose its fuzziness. Make it an Expression."
                )
        value = pyo.value(value)
    if isinstance(value, float | bool):
        return float(value)
    return finite_number(value, f"The value of Param '{member.name}'")
