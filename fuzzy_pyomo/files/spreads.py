"""Matching a spread table to a model's rows and variables."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fuzzy_pyomo.core.entries import Entries, coefficients_at, right_hand_sides
from fuzzy_pyomo.core.errors import FuzzyModelError, listing, suggestion
from fuzzy_pyomo.core.problem import CONSTANT, Floats, Ints, Problem
from fuzzy_pyomo.files.table import Line, parse_table
from fuzzy_pyomo.files.text import LineError, decodings, quoted, read_bytes

MAX_TABLE_BYTES = 256 << 20


def read_spreads(path: Path, problem: Problem) -> tuple[Entries, list[str]]:
    """The table's entries, and warnings. The model's names settle an unmarked code page."""
    readings, errors = [], []
    for text in decodings(read_bytes(path, MAX_TABLE_BYTES), path):
        try:
            readings.append(_entries(parse_table(text), problem))
        except LineError as error:
            errors.append(error)
    if not readings:
        raise max(errors, key=lambda error: error.line).located(path)
    entries, notes = readings[0]
    if not all(all(map(np.array_equal, entries, other)) for other, _ in readings[1:]):
        raise FuzzyModelError(f"{path} reads differently in two code pages. Save it as UTF-8.")
    return entries, notes


class _Names:
    """Finds a name as it is written; failing that, in another letter case."""

    def __init__(self, names: Sequence[str], what: str):
        self._exact, self._what = {name: at for at, name in enumerate(names)}, what
        self._folded: dict[str, list[str]] = {}

    def find(self, name: str, line: int) -> int:
        if name in self._exact:
            return self._exact[name]
        if not self._folded:
            for known in self._exact:
                self._folded.setdefault(known.casefold(), []).append(known)
        matches = self._folded.get(name.casefold(), [])
        if len(matches) == 1:
            return self._exact[matches[0]]
        if matches:
            raise LineError(
                line, f"{quoted(name)} may mean {listing(matches)}. Match the letter case."
            )
        if not name:
            raise LineError(line, f"The {self._what} is empty. Name one on each line.")
        hint = suggestion(name, self._exact, cutoff=0.0)
        if self._what == "column" and name.casefold() == "rhs":
            hint = " For the right-hand side, leave the column empty."
        raise LineError(line, f"{quoted(name)} is no {self._what} of the model.{hint}")


def _entries(lines: list[Line], problem: Problem) -> tuple[Entries, list[str]]:
    row, column = _places(lines, problem)
    nominal = _nominal_values(problem, row, column)
    spreads = np.array([(line.below, line.above) for line in lines]).reshape(-1, 2, 2)
    relative = spreads[:, :, 1].any(axis=1)
    on_side = column == CONSTANT
    ranged = np.append(
        np.isfinite(problem.row_lower) & (problem.row_lower < problem.row_upper), False
    )
    ranged &= np.append(np.isfinite(problem.row_upper), False)
    for faulty, problem_text in (
        (on_side & (row == len(problem.row_names)), "is the objective. Name a column"),
        (on_side & np.isinf(nominal), "has no finite right-hand side. Remove the line"),
        (
            on_side & ranged[row] & relative,
            "has two ends, so a percentage is ambiguous. Give a number",
        ),
        (
            ~on_side & (nominal == 0) & relative,
            "has no coefficient in that column. Check the names, or give a number",
        ),
    ):
        for at in np.flatnonzero(faulty)[:1]:
            raise LineError(lines[at].number, f"The row {quoted(lines[at].row)} {problem_text}.")
    with np.errstate(over="ignore"):  # `check_numbers` names the entry
        below, above = (spreads[:, :, 0] + spreads[:, :, 1] * abs(nominal)[:, None]).T
    notes = []
    for doubtful, text in (
        (
            (nominal == 0) & ~on_side & (below + above > 0),
            "The model has no coefficient there, so the spread lies around 0",
        ),
        ((nominal == 0) & relative, "The right-hand side is 0, so a percentage gives no spread"),
    ):
        if doubtful.any():
            numbers = ", ".join(str(lines[at].number) for at in np.flatnonzero(doubtful)[:5])
            notes.append(f"Spread table, line {numbers}: {text}.")
    return Entries.around(row, column, nominal, below, above), notes


def _places(lines: list[Line], problem: Problem) -> tuple[Ints, Ints]:
    rows = _Names([*problem.row_names, problem.objectives[0].name], "row")
    columns = _Names(problem.column_names, "column")
    seen: dict[tuple[int, int], int] = {}
    for line in lines:
        row = rows.find(line.row, line.number)
        place = (row, columns.find(line.column, line.number) if line.column else CONSTANT)
        if place in seen:
            what = quoted(line.column) if line.column else "the right-hand side"
            raise LineError(
                line.number,
                f"The entry for {what} in the row {quoted(line.row)} is repeated from line "
                f"{seen[place]}. Keep one.",
            )
        seen[place] = line.number
    places = np.array(list(seen), dtype=np.int64).reshape(-1, 2)
    return places[:, 0], places[:, 1]


def _nominal_values(problem: Problem, row: Ints, column: Ints) -> Floats:
    nominal = np.append(right_hand_sides(problem), 0.0)[row]
    in_objective = (row == len(problem.row_names)) & (column != CONSTANT)
    in_matrix = ~in_objective & (column != CONSTANT)
    nominal[in_objective] = problem.objectives[0].cost[column[in_objective]]
    nominal[in_matrix] = coefficients_at(problem, row[in_matrix], column[in_matrix])
    return nominal
