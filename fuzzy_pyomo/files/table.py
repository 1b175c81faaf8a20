"""The cells of a spread table, as people and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzy_pyomo.core.numbers import Spread
from fuzzy_pyomo.files.text import LineError, quoted

HEADER = ("row", "column", "below", "above")
_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 100
_NUMBERS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
"""For each decimal mark, the numbers written with it, with or without groups of thousands."""


class Line(NamedTuple):
    number: int
    row: str
    column: str
    below: Spread
    above: Spread


def parse_table(text: str) -> list[Line]:
    start, separator = _find_header(text)
    records = _records(text, start, separator)
    header = [cell.casefold() for cell in next(records)[1]]
    for name in HEADER:
        if header.count(name) != 1:
            raise LineError(start + 1, f"The header needs the column '{name}' exactly once.")
    places = [header.index(name) for name in HEADER]
    table = [
        (number, cells, [cells[at] if at < len(cells) else "" for at in places])
        for number, cells in records
        if any(cells) and not (cells[0].startswith("#") and not any(cells[max(places) :]))
    ]
    marks = {mark for _, _, chosen in table for cell in chosen[2:] if (mark := _shown_mark(cell))}
    usual = {",": ".", ";": ","}.get(separator)
    lines = []
    for number, cells, (row, column, below, above) in table:
        split = separator == "," and "." not in marks and below.isdigit() and above[:1].isdigit()
        if any(cells[len(header) :]) or (len(cells) > len(header) and split):
            raise LineError(
                number,
                "The line has more cells than the header. If a comma is a decimal mark here, "
                "quote the number or write it with a point.",
            )
        if row or column or below or above:
            spreads = (_spread(cell, marks, usual, number) for cell in (below, above))
            lines.append(Line(number, row, column, *spreads))
    return lines


def _find_header(text: str) -> tuple[int, str]:
    """The number of lines above the header, and the separator."""
    best = (0, 0, "")
    for start, line in enumerate(text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]):
        for separator in _SEPARATORS:
            cells = {_clean(cell).strip("\"' ").casefold() for cell in line.split(separator)}
            found = len(cells.intersection(HEADER))
            if found == len(HEADER):
                return start, separator
            if found > best[0]:
                best = (found, start, line)
    seen = f" The nearest line is {quoted(best[2])}." if best[0] else ""
    raise LineError(
        best[1] + 1,
        f"No header with the columns {', '.join(HEADER)} was found.{seen} Name all four, "
        "separated by commas, semicolons, tabs or bars.",
    )


def _records(text: str, start: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    rest = io.StringIO(text.split("\n", start)[-1])
    reader = csv.reader(rest, delimiter=separator, skipinitialspace=True)
    number = start + 1
    try:
        for cells in reader:
            if any(cell.count("\n") and cell.count(separator) >= 3 for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            yield number, [_clean(cell) for cell in cells]
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise LineError(number, f"The line is not valid CSV ({error}). Correct it.") from None


def _clean(cell: str) -> str:
    return re.sub("[\u00a0\u202f\u2009]", " ", re.sub("[\ufeff\u200b]", "", cell)).strip()


def _readings(cell: str) -> dict[str, float]:
    """The value of a cell under each decimal mark with which it is a number."""
    digits = cell.strip("%").strip().removeprefix("+")
    if not re.match(r"[.,]?[0-9]", digits):
        return {}
    return {
        mark: float(re.sub(f"[^0-9eE+\\-{mark}]", "", digits).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(digits)
    }


def _shown_mark(cell: str) -> str | None:
    readings = _readings(cell)
    return next(iter(readings)) if len(readings) == 1 else None


def _spread(cell: str, marks: set[str], usual: str | None, line: int) -> Spread:
    """`marks` are the decimal marks that the table's other numbers show."""
    if not cell:
        return Spread()
    readings = _readings(cell)
    if len(set(readings.values())) > 1:
        mark = (
            next(iter(marks))
            if len(marks) == 1
            else usual
            if usual and usual in cell and not marks
            else None
        )
        if mark is None:
            raise LineError(
                line,
                f"{quoted(cell)} is ambiguous: {min(readings.values()):g} or "
                f"{max(readings.values()):g}? Write it without a thousands separator, or with a "
                "fourth decimal.",
            )
        readings = {mark: readings[mark]}
    value = next(iter(readings.values()), None)
    if value is None and _readings(cell.lstrip("-\u2212")):
        raise LineError(line, f"{quoted(cell)} is negative. A spread is a distance: drop the sign.")
    if value is None or value == float("inf") or cell.count("%") > 1:
        raise LineError(
            line, f"{quoted(cell)} is no spread. Give a number such as 0.5, 5%, or an empty cell."
        )
    return Spread(relative=value / 100) if "%" in cell else Spread(value)
