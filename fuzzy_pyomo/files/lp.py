"""The LP format of CPLEX and Gurobi.

HiGHS's reader is not used: it drops a constant on a row's left side, and small coefficients.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzy_pyomo.files.draft import Draft, limit
from fuzzy_pyomo.files.text import LineError, quoted

_SECTION = re.compile(
    r"\s*(?:(?P<max>max(?:imi[sz]e|imum)?)|(?P<min>min(?:imi[sz]e|imum)?)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?)|(?P<bounds>bounds?)"
    r"|(?P<refused>sos[12]?|general\s+constraints|lazy\s+constraints|user\s+cuts|pwlobj)"
    r"|(?P<integer>gen(?:erals?)?|integers?)|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<semi>semi-continuous|semis?)|(?P<end>end))(?=\s|$|:)",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"\\\*[^\\]*\*\\|\\.*")
_MIRRORED = {"<": ">", ">": "<", "=": "="}
_NAME_PART = r"""[^\s\-+*^<>=:\[\]]"""
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<relation><=?|>=?|=[<>=]?)|(?P<sign>[+-])"
    rf"|(?P<name>(?![,.]){_NAME_PART}+(?:\[[^\s\[\]]*\]{_NAME_PART}*)*)|(?P<other>\S)"
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse_lp(text: str) -> Draft:
    return _Parser(_tokens(text)).parse()


def _tokens(text: str) -> Iterator[Token]:
    line = 0
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment.group().count("\n"), text)
    for line, content in enumerate(text.rstrip().split("\n"), 1):
        if section := _SECTION.match(content):
            rest, kind = content[section.end() :].strip(), section.lastgroup or ""
            # A row or variable may be named like a section: `max: ...`, `end >= 3`.
            opens_text = kind in ("max", "min", "rows", "integer", "binary")
            if rest in ("", ":") or (
                opens_text and rest[0] not in ":<>=" and rest.lower() != "free"
            ):
                yield Token("section", kind, line)
                content = rest.removeprefix(":")
        for match in _TOKEN.finditer(content):
            yield Token(match.lastgroup or "", match.group(), line)
    while True:
        yield Token("section", "truncated", line)


class _Parser:
    def __init__(self, tokens: Iterator[Token]):
        self.tokens, self.draft = tokens, Draft()
        self.token, self.next = next(tokens), next(tokens)

    def parse(self) -> Draft:
        if self.token[:2] not in (("section", "max"), ("section", "min")):
            raise self.unexpected("Maximize or Minimize")
        self.draft.sense = 1 if self.take().text == "max" else -1
        self.read_objective()
        readers = {"rows": self.read_row, "bounds": self.read_bound}
        while (section := self.token.text) != "end":
            if section == "truncated":
                raise self.error("The file ends without End, so it may be truncated. Copy it anew.")
            if section in ("max", "min"):
                raise self.error("The file has a second objective. Give several through FuzzyLP.")
            self.take()
            if section in ("refused", "semi") and self.token.kind != "section":
                raise self.error(
                    "SOS, semi-continuous and other special sections are not supported. "
                    "Model them with binaries and linear rows."
                )
            while self.token.kind != "section":
                if section in readers:
                    readers[section]()
                else:
                    self.read_integer(binary=section == "binary")
        if self.next.text != "truncated":
            raise LineError(self.next.line, "The file goes on after End. Remove one or the other.")
        return self.draft

    def take(self, kind: str | None = None, expected: str = "") -> Token:
        if kind is not None and self.token.kind != kind:
            raise self.unexpected(expected)
        token, self.token, self.next = self.token, self.next, next(self.tokens)
        return token

    def error(self, problem: str) -> LineError:
        return LineError(self.token.line, problem)

    def unexpected(self, expected: str) -> LineError:
        if self.token.text in ("[", "^", "*"):
            return self.error("Quadratic terms are not supported. The model must be linear.")
        if self.token[:2] == ("section", "truncated"):
            return self.error(f"The file ends where {expected} belongs, so it may be truncated.")
        found = "a new section" if self.token.kind == "section" else quoted(self.token.text)
        return self.error(f"Expected {expected}, and found {found}. Correct the line.")

    def label(self) -> str | None:
        if self.token.kind in ("name", "number") and self.next.text == ":":
            name = self.take().text
            self.take()
            return name
        return None

    def sign(self) -> float:
        sign = 1.0
        while self.token.kind == "sign":
            sign *= -1 if self.take().text == "-" else 1
        return sign

    def at_number(self) -> bool:
        return self.token.kind == "number" or self.token.text.lower() in ("inf", "infinity")

    def number(self) -> float:
        sign = self.sign()
        if not self.at_number():
            raise self.unexpected("a number")
        return sign * float(self.take().text)

    def relation(self) -> str:
        text = self.take("relation", "+, -, <=, >= or =").text
        return "<" if "<" in text else ">" if ">" in text else "="

    def variable(self) -> int:
        if self.token.text.lower() == "nan":
            raise self.unexpected("a number or a variable")
        return self.draft.column(self.take("name", "a variable").text)

    def expression(self) -> tuple[list[tuple[int, float]], float]:
        """The terms and the constant."""
        terms: list[tuple[int, float]] = []
        constant, first = 0.0, True
        while self.token.kind == "sign" or (
            first and self.token.kind not in ("section", "relation")
        ):
            first, weight = False, self.sign()
            if self.at_number():
                weight *= self.number()
                if self.token.text == "*":
                    self.take()
                elif self.token.kind != "name" or self.next.text == ":":
                    constant += weight
                    continue
            terms.append((self.variable(), weight))
        return terms, constant

    def read_objective(self) -> None:
        self.draft.objective = self.label() or self.draft.objective
        terms, self.draft.offset = self.expression()
        for column, weight in terms:
            self.draft.cost[column] += weight
        if self.token.kind != "section":
            raise self.unexpected("+, - or Subject To")

    def read_row(self) -> None:
        draft, name = self.draft, self.label()
        if name in draft.rows:
            raise self.error(f"The row {quoted(name)} is declared twice. Rename one.")
        limits: list[tuple[str, float]] = []
        terms, constant = self.expression()
        relation = self.relation()
        if not terms:  # `2 <= x + y`, perhaps with `<= 5` to follow
            line, other = self.token.line, constant
            terms, constant = self.expression()
            limits.append((_MIRRORED[relation], other))
            relation = self.relation() if self.token.kind == "relation" else ""
            if relation and relation in ("=", limits[0][0]):
                raise LineError(line, "A range should read: low <= terms <= high. Correct it.")
        if relation:
            line = self.token.line
            limits.append((relation, self.number()))
            if self.token.line == line and self.token.kind != "section" and self.next.text != ":":
                raise self.unexpected("one number as the right-hand side, then a new line")
        lower = max((limit(v) - constant for r, v in limits if r != "<"), default=-math.inf)
        upper = min((limit(v) - constant for r, v in limits if r != ">"), default=math.inf)
        if name is None:
            name = f"R{len(draft.rows) + 1}"
            while name in draft.rows:
                name += "_"
        row = draft.add_row(name, lower, upper)
        for column, weight in terms:
            draft.add_entry(row, column, weight)

    def read_bound(self) -> None:
        limits = []
        if self.token.kind == "sign" or self.at_number():
            value = self.number()
            limits.append((_MIRRORED[self.relation()], value))
        column = self.variable()
        if self.token.text.lower() == "free":
            self.take()
            limits += [(">", -math.inf), ("<", math.inf)]
        elif self.token.kind == "relation" or not limits:
            limits.append((self.relation(), self.number()))
        for relation, value in limits:
            if relation != "<":
                self.draft.lower[column] = limit(value)
            if relation != ">":
                self.draft.upper[column] = limit(value)

    def read_integer(self, binary: bool) -> None:
        draft, column = self.draft, self.variable()
        draft.integer[column] = True
        if binary:
            draft.lower[column] = max(draft.lower[column], 0.0)
            draft.upper[column] = min(draft.upper[column], 1.0)
