"""`read`: a model file and its spreads as a `FuzzyLP`."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from fuzzy_pyomo.core.arrays import FuzzyLP
from fuzzy_pyomo.core.entries import Entries, right_hand_sides, with_entries
from fuzzy_pyomo.core.errors import FuzzyModelError
from fuzzy_pyomo.core.numbers import Spread, parse_spread
from fuzzy_pyomo.core.problem import Ints, Problem, entry_rows
from fuzzy_pyomo.files.lp import parse_lp
from fuzzy_pyomo.files.mps import parse_mps
from fuzzy_pyomo.files.spreads import read_spreads
from fuzzy_pyomo.files.text import LineError, decodings, read_bytes

MAX_MODEL_BYTES = 512 << 20
_PARSERS = {".mps": parse_mps, ".lp": parse_lp}


def read(
    path: str | os.PathLike[str],
    *,
    coefficient_spread: float | str | None = None,
    rhs_spread: float | str | None = None,
    spreads: str | os.PathLike[str] | None = None,
) -> FuzzyLP:
    """Read an MPS or LP file, gzipped or not, and make it fuzzy.

    The two uniform spreads (``"2%"``, or an absolute number) apply to one-sided rows: each
    coefficient on a variable of fixed sign may tighten its row, and each right-hand side may
    loosen it. `spreads` is a CSV file with the columns ``row, column, below, above``, which
    overrides them entry by entry; an empty ``column`` means the right-hand side.
    """
    on_coefficients = parse_spread(coefficient_spread or 0, "coefficient_spread")
    on_sides = parse_spread(rhs_spread or 0, "rhs_spread")
    problem = _read_crisp(_path(path, "path"))
    entries = _uniform(problem, on_coefficients, on_sides)
    if spreads is not None:
        table, notes = read_spreads(_path(spreads, "spreads"), problem)

        def keys(some: Entries) -> Ints:
            return some.row.astype(np.int64) * (len(problem.lower) + 1) + some.column

        entries = Entries.join(entries.where(~np.isin(keys(entries), keys(table))), table)
        problem = replace(problem, notes=(*problem.notes, *notes))
    return FuzzyLP.from_problem(with_entries(problem, entries))


def _path(given: object, what: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise FuzzyModelError(f"{what} is a {type(given).__name__}. Give a file's path.")
    return Path(given)


def _read_crisp(path: Path) -> Problem:
    parse = _PARSERS.get(Path(path.name.lower().removesuffix(".gz")).suffix)
    if parse is None:
        raise FuzzyModelError(
            f"{path} has no known format. Its name must end in .mps or .lp, with or without .gz."
        )
    try:
        draft = parse(decodings(read_bytes(path, MAX_MODEL_BYTES), path)[0])
    except LineError as error:
        raise error.located(path) from None
    if not draft.columns:
        raise FuzzyModelError(f"{path} has no variable. Check that it is the right file.")
    problem = replace(draft.problem(), notes=tuple(draft.notes))
    problem.check_numbers()
    return problem


def _uniform(problem: Problem, on_coefficients: Spread, on_sides: Spread) -> Entries:
    one_sided = np.isfinite(problem.row_lower) != np.isfinite(problem.row_upper)
    matrix, rows = problem.matrix, entry_rows(problem.matrix)
    chosen = one_sided[rows] & ((problem.lower >= 0) | (problem.upper <= 0))[matrix.indices]
    amounts = on_coefficients.of(matrix.data[chosen])
    sides = np.flatnonzero(one_sided)
    return Entries.join(
        Entries.tightening(problem, rows[chosen], matrix.indices[chosen], amounts),
        Entries.loosening(problem, sides, on_sides.of(right_hand_sides(problem)[sides])),
    )
