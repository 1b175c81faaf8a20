"""One side's spreads of a `Param`, in each of the forms that `below` and `above` take."""

from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.indexed_component import IndexedComponent, normalize_index
from pyomo.core.base.initializer import Initializer
from pyomo.core.expr.numvalue import NumericValue

from fuzzy_pyomo.core.errors import FuzzyModelError, suggestion
from fuzzy_pyomo.core.numbers import Spread, parse_spread
from fuzzy_pyomo.core.problem import Floats
from fuzzy_pyomo.modeling.internals import member_name, stored_members


class Spreads:
    """A member's spread is its entry in `members`; else what `rule` or `common` gives; else 0.

    An entry is a float, a `Spread`, or a Pyomo expression, which is read anew each time.
    """

    def __init__(self, side: str, given: Any = None):
        self.side = side
        self.members: dict[Any, Any] = {}
        self.rule: Any = None
        self.common: Any = None
        if isinstance(given, NumericValue | IndexedComponent | str):
            self.common = given
        elif isinstance(given, Mapping):
            self.members = dict(given)
        elif hasattr(given, "columns"):  # a data frame, read as `Param` reads one
            cells = Initializer(given)
            self.members = {index: cells(None, index) for index in cells.indices()}
        elif hasattr(given, "items"):
            self.members = dict(given.items())
            if len(self.members) < len(given):
                raise FuzzyModelError(f"{side}= has a repeated key. Give each member one spread.")
        elif isinstance(given, np.ndarray) and given.ndim:
            self.members = {k if given.ndim > 1 else k[0]: v for k, v in np.ndenumerate(given)}
        elif isinstance(given, list):
            self.members = dict(enumerate(given))
        elif callable(given):
            self.rule = Initializer(given)
        else:
            self.common = given

    def check(self, param: Any) -> None:
        """Check the spreads against the constructed `param`, and run the rule."""
        if self.common is not None and not isinstance(self.common, IndexedComponent):
            self.common = self.entry(self.common, param.name)
        if self.rule is not None:
            block, rule = param.parent_block(), self.rule
            self.members = {index: rule(block, index) for index in param}
        if not self.members.keys() <= stored_members(param).keys():
            self.members = {self._key(param, k): spread for k, spread in self.members.items()}
        if set(map(type, self.members.values())) <= {float, int, np.float64, np.int64}:
            sizes = np.fromiter(self.members.values(), float, len(self.members))
            if (np.isfinite(sizes) & (sizes >= 0)).all():
                return
        name = param.name
        self.members = {k: self.entry(v, member_name(name, k)) for k, v in self.members.items()}

    def entry(self, given: Any, name: str) -> Any:
        """The checked form of one spread."""
        if given is None:
            return 0.0
        if isinstance(given, NumericValue):
            return given
        spread = parse_spread(given, f"The spread {self.side} '{name}'")
        return spread if spread.relative else spread.absolute

    def gives(self, index: Any) -> bool:
        return bool(self.common is not None or self.members.get(index, 0) not in (0, None))

    def sizes(self, param: Any, indices: Sequence[Any], nominal: Floats) -> Floats:
        """The spread of each member, as a distance."""
        common = self.common
        if not self.members and self.rule is None and isinstance(common, Spread | float | None):
            size = common.of(nominal) if isinstance(common, Spread) else common or 0.0
            return np.broadcast_to(size, len(nominal))
        missing = 0.0 if common is None and self.rule is None else None
        entries = list(map(self.members.get, indices, repeat(missing)))
        if set(map(type, entries)) <= {float, int, np.float64, np.int64}:
            return np.array(entries, dtype=float)
        name, each = param.name, zip(indices, entries, nominal.tolist(), strict=True)
        return np.array([self._size(param, name, *member) for member in each])

    def _size(self, param: Any, name: str, index: Any, entry: Any, nominal: float) -> float:
        if entry is None and self.rule is not None:  # a member added after construction
            entry = self.entry(self.rule(param.parent_block(), index), member_name(name, index))
        elif entry is None:
            entry = self.common
            if isinstance(entry, IndexedComponent) and entry.is_indexed():
                entry = entry[index] if index in entry else self._absent(param, entry, index)
        if isinstance(entry, NumericValue):
            entry = self._evaluated(param, entry, member_name(name, index))
        if isinstance(entry, Spread):
            return float(entry.of(nominal))
        if isinstance(entry, float) and 0 <= entry < np.inf:
            return entry
        what = f"The spread {self.side} '{member_name(name, index)}'"
        return float(parse_spread(entry, what).of(nominal))

    def _absent(self, param: Any, source: Any, index: Any) -> float:
        """A member that the `Param` of spreads leaves out is crisp, unless the keys differ."""
        if index not in source.index_set():
            sample = next(iter(source.index_set()), index)
            if sample not in param.index_set():
                raise FuzzyModelError(
                    f"'{source.name}' gives the spreads {self.side} '{param.name}', but its key "
                    f"{sample!r} is no index of that. Index both by the same sets."
                )
        return 0.0

    def _evaluated(self, param: Any, expression: Any, name: str) -> Any:
        if expression.is_potentially_variable() and not expression.is_fixed():
            raise FuzzyModelError(
                f"The spread {self.side} '{name}' depends on a variable. Give data instead."
            )
        if param.get_units() is not None:
            units = pyo.units.get_units(expression)
            if units is not None and str(units) != "dimensionless":
                expression = pyo.units.convert(expression, param.get_units())
        size = expression(exception=False)
        if size is None:
            raise FuzzyModelError(
                f"The spread {self.side} '{name}' is '{expression}', which has no value. "
                "Give it one, or default=0."
            )
        return size

    def _key(self, param: Any, key: Any) -> Any:
        index = normalize_index(key)
        if index not in param.index_set():
            raise FuzzyModelError(
                f"{self.side}= has the key {key!r}, which is no index of '{param.name}'."
                f"{suggestion(key, map(str, stored_members(param)))} Correct or remove it."
            )
        return index
