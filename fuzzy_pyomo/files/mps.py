"""Fixed and free MPS.

HiGHS's reader is not used, because it passes over faults without a word: it minimizes
``OBJSENSE MAXIMIZE``, skips an entry whose value is missing, and invents a misspelt variable.
"""

import math
from collections.abc import Callable

from fuzzy_pyomo.core.errors import listing, suggestion
from fuzzy_pyomo.files.draft import Draft, limit
from fuzzy_pyomo.files.text import LineError, quoted

_SENSES = {"MAX": 1, "MAXIMIZE": 1, "MAXIMISE": 1, "MIN": -1, "MINIMIZE": -1, "MINIMISE": -1}
_SECTIONS = {"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_REFUSED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"), "quadratic"),
    **dict.fromkeys(("SOS", "SETS"), "SOS"),
    **dict.fromkeys(("INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS"), "special"),
}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_OBJECTIVE, _UNUSED = -1, -2


def parse_mps(text: str) -> Draft:
    """Read the free format, or failing that the fixed one, whose names may hold spaces."""
    lines = text.split("\n")
    try:
        return _Parser(str.split).parse(lines)
    except LineError as free:
        try:
            return _Parser(_fixed_fields).parse(lines)
        except LineError as fixed:
            raise (fixed if fixed.line > free.line else free) from None


def _fixed_fields(line: str) -> list[str]:
    gaps = (
        line[:1] + line[3:4] + line[12:14] + line[22:24] + line[36:39] + line[47:49] + line[61:62]
    )
    if gaps.strip():
        return line.split()
    return [field for start, stop in _FIELDS if (field := line[start:stop].strip())]


class _Parser:
    def __init__(self, split: Callable[[str], list[str]]):
        self.split, self.draft, self.line = split, Draft(), 0
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.objective: str | None = None
        self.in_integers = False
        self.entries: set[int] = set()
        self.current = ""
        self.vectors: dict[str, tuple[str, dict[int, float]]] = {}
        self.bounds: dict[str, set[int]] = {"lower": set(), "upper": set()}

    def parse(self, lines: list[str]) -> Draft:
        readers = {
            "OBJSENSE": self.read_sense,
            "OBJNAME": self.read_objective_name,
            "ROWS": self.read_row,
            "COLUMNS": self.read_column,
            "RHS": lambda fields: self.read_vector("RHS", fields),
            "RANGES": lambda fields: self.read_vector("RANGES", fields),
            "BOUNDS": self.read_bound,
        }
        section = ""
        for self.line, line in enumerate(lines, 1):
            if line[:1] == "*":
                if line.upper().startswith("*SENSE:"):  # PuLP's way to state it
                    self.read_sense([line[7:].strip()])
            elif not line or line.isspace():
                continue
            elif not line[0].isspace() and (header := self.header(line.split(), section)):
                section, rest = header, line.split()[1:]
                if rest and section in ("OBJSENSE", "OBJNAME"):
                    readers[section](rest)
            elif section in readers:
                readers[section](self.split(line))
            else:
                raise self.error(f"{quoted(line)} stands outside any section. Is this an MPS file?")
        if section != "ENDATA":
            raise self.error("The file ends without ENDATA, so it may be truncated. Copy it anew.")
        return self.finish()

    def error(self, problem: str) -> LineError:
        return LineError(self.line, problem)

    def header(self, words: list[str], section: str) -> str | None:
        word = words[0].upper()
        if word in _REFUSED and len(words) <= 2:
            raise self.error(
                f"The {_REFUSED[word]} section {word} is not supported. The model must be linear, "
                "with continuous or integer variables: reformulate it."
            )
        takes_words = word in ("OBJSENSE", "OBJNAME") or (word == "NAME" and not section)
        return word if word in _SECTIONS and (len(words) == 1 or takes_words) else None

    def number(self, text: str, finite: bool = True) -> float:
        try:
            value = float(text)
        except ValueError:
            try:
                value = float(text.upper().replace("D", "E"))  # Fortran's exponent
            except ValueError:
                value = math.nan
        if value != value or (finite and math.isinf(value)) or "_" in text:
            raise self.error(f"{quoted(text)} stands where a finite number belongs. Correct it.")
        return value

    def known(self, name: str, names: dict[str, int], what: str) -> int:
        if name not in names:
            raise self.error(f"{quoted(name)} is no {what} of the model.{suggestion(name, names)}")
        return names[name]

    def expect(self, fields: list[str], counts: tuple[int, ...], form: str) -> None:
        if len(fields) not in counts:
            raise self.error(f"{quoted(' '.join(fields))} should read: {form}. Is the file whole?")

    def read_sense(self, fields: list[str]) -> None:
        if len(fields) != 1 or fields[0].upper() not in _SENSES:
            raise self.error(f"The sense {quoted(' '.join(fields))} should be MAX or MIN.")
        self.draft.sense = _SENSES[fields[0].upper()]

    def read_objective_name(self, fields: list[str]) -> None:
        if self.rows:
            raise self.error("OBJNAME comes after ROWS. Move it before.")
        self.objective = " ".join(fields)

    def read_row(self, fields: list[str]) -> None:
        self.expect(fields, (2,), "N, L, G or E, then the row's name")
        kind, name = fields[0].upper(), fields[1]
        if kind not in ("N", "L", "G", "E"):
            raise self.error(f"The row type {quoted(kind)} should be N, L, G or E.")
        if name in self.rows:
            raise self.error(f"The row {quoted(name)} is declared twice. Rename one.")
        if kind != "N":
            self.rows[name] = self.draft.add_row(name, -math.inf, math.inf)
            self.kinds.append(kind)
        elif self.objective in (None, name):
            self.rows[name], self.objective = _OBJECTIVE, name
        else:
            self.rows[name] = _UNUSED

    def read_column(self, fields: list[str]) -> None:
        draft = self.draft
        if any(field.upper() == "'MARKER'" for field in fields[1:3]):
            marker = fields[-1].strip("'").upper()
            if marker not in ("INTORG", "INTEND"):
                raise self.error(f"The marker {marker} (an SOS?) is not supported. Use binaries.")
            self.in_integers = marker == "INTORG"
            return
        self.expect(fields, (3, 5), "a column, then one or two pairs of row and value")
        if fields[0] != self.current:
            if fields[0] in draft.columns:
                raise self.error(f"The column {quoted(fields[0])} resumes here. Keep it together.")
            self.current, self.entries = fields[0], set()
            draft.integer[draft.column(fields[0])] = self.in_integers
        column = len(draft.cost) - 1
        for name, text in zip(fields[1::2], fields[2::2], strict=True):
            row, value = self.known(name, self.rows, "row"), self.number(text)
            if row in self.entries and row != _UNUSED:
                raise self.error(
                    f"{quoted(fields[0])} is in the row {quoted(name)} twice. Add them."
                )
            self.entries.add(row)
            if row >= 0:
                draft.add_entry(row, column, value)
            elif row == _OBJECTIVE:
                draft.cost[column] = value

    def vector(self, section: str, name: str) -> dict[int, float]:
        first, values = self.vectors.setdefault(section, (name, {}))
        if name != first:
            raise self.error(
                f"{section} holds a second set, {quoted(name)}, beside {quoted(first)}. Keep one."
            )
        return values

    def read_vector(self, section: str, fields: list[str]) -> None:
        self.expect(fields, (2, 3, 4, 5), "a set's name, then one or two pairs of row and value")
        named = len(fields) % 2
        values = self.vector(section, fields[0] if named else "")
        for name, text in zip(fields[named::2], fields[named + 1 :: 2], strict=True):
            row = self.known(name, self.rows, "row")
            if row in values and row != _UNUSED:
                raise self.error(f"{section} gives the row {quoted(name)} twice. Keep one.")
            values[row] = self.number(text, finite=False)

    def read_bound(self, fields: list[str]) -> None:
        draft, kind = self.draft, fields[0].upper()
        if kind in ("UP", "LO", "FX", "UI", "LI"):
            self.expect(fields, (3, 4), "a type, a set's name, a column and a value")
            name, value = fields[-2], limit(self.number(fields[-1], finite=False))
            self.vector("BOUNDS", fields[1] if len(fields) == 4 else "")
            lower = value if kind in ("LO", "LI", "FX") else None
            upper = value if kind in ("UP", "UI", "FX") else None
        elif kind in ("FR", "MI", "PL", "BV"):
            self.expect(fields, (2, 3, 4), "a type, a set's name and a column")
            names = fields[2:0:-1]  # the set's name may be missing, and a value may follow
            name = next((name for name in names if name in draft.columns), names[0])
            lower = {"FR": -math.inf, "MI": -math.inf, "BV": 0.0}.get(kind)
            upper = {"FR": math.inf, "PL": math.inf, "BV": 1.0}.get(kind)
        else:
            raise self.error(
                f"The bound type {quoted(kind)} is not supported. Model a semi-continuous "
                "variable with a binary."
            )
        column = self.known(name, draft.columns, "column")
        draft.integer[column] |= kind in ("UI", "LI", "BV")
        for side, bound, bounds in (("lower", lower, draft.lower), ("upper", upper, draft.upper)):
            if bound is not None:
                bounds[column] = bound
                self.bounds[side].add(column)

    def finish(self) -> Draft:
        draft = self.draft
        if _OBJECTIVE not in self.rows.values() or self.objective is None:
            raise self.error("The model has no objective. Add a row of type N.")
        draft.objective = self.objective
        sides, ranges = (self.vectors.get(section, ("", {}))[1] for section in ("RHS", "RANGES"))
        draft.offset = 0.0 - sides.get(_OBJECTIVE, 0.0)
        for row, kind in enumerate(self.kinds):
            side, span = (
                sides.get(row, 0.0),
                limit(ranges.get(row, 0.0 if kind == "E" else math.inf)),
            )
            span = -abs(span) if kind == "L" else abs(span) if kind == "G" else span
            other = span if math.isinf(span) else side + span
            draft.row_lower[row], draft.row_upper[row] = sorted((limit(side), limit(other)))
        self.apply_conventions()
        return draft

    def apply_conventions(self) -> None:
        """Two defaults that MPS readers share by custom, and that surprise those who write it."""
        draft, names = self.draft, list(self.draft.columns)
        bounded = self.bounds["lower"] | self.bounds["upper"]
        binary = [j for j, integer in enumerate(draft.integer) if integer and j not in bounded]
        negative = sorted(j for j in bounded - self.bounds["lower"] if draft.upper[j] < 0)
        for column in binary:
            draft.upper[column] = 1.0
        for column in negative:
            draft.lower[column] = -math.inf
        for columns, reading in (
            (binary, "Integer variables with no bounds are read as binary"),
            (negative, "Variables with only a negative upper bound are read as unbounded below"),
        ):
            if columns:
                shown = listing([names[j] for j in columns], 3)
                draft.notes.append(
                    f"{reading}, as is usual in MPS: {shown}. State both bounds to differ."
                )
