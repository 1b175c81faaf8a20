"""Short reports, as text and as HTML. Their length does not grow with the model."""

import heapq
import html
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from fuzzy_pyomo.core.result import Result

SHOWN = 8
"""The most lines in one table."""


class Table(NamedTuple):
    title: str
    lines: Sequence[Sequence[str]]
    """Each is a name, then figures."""
    total: int = 0
    """How many lines there would be without the cut."""
    header: Sequence[str] = ()


class Report(NamedTuple):
    headline: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    footer: Sequence[str] = ()


def figure(value: float) -> str:
    """Six significant digits, with no exponent at the sizes of money."""
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def summarize(result: "Result") -> Report:
    solves = counted(result.lp_solves - result.milp_solves, "LP")
    if result.milp_solves:
        solves += f", {counted(result.milp_solves, 'MILP')}"
    how = f"definition {result.definition}, method {result.method}, {solves}"
    paragraphs = [result.message] if result.message else []
    footer = [f"Warning: {text}" for text in result.warnings]
    if result.level is None or result.level_bounds is None:
        return Report(f"No plan: {result.status} ({how})", paragraphs, (), footer)
    low, high = result.level_bounds
    if low < high:
        footer.insert(0, f"The best level is proven to lie in [{low:.9f}, {high:.9f}].")
    headline = f"Satisfaction level {figure(result.level)}: {result.status} ({how})"
    return Report(headline, paragraphs, _tables(result), footer)


def _tables(result: "Result") -> list[Table]:
    degrees = result.satisfaction
    rows = len(degrees.keys() - result.objectives.keys())
    limiting = Table(
        f"Rows that limit the level ({len(result.limiting):,} of {counted(rows, 'fuzzy row')})",
        [(name, figure(degrees[name])) for name in result.limiting[:SHOWN]],
        len(result.limiting),
    )
    objectives = []
    for name, value in result.objectives.items():
        line = [name, figure(value)]
        if goal := result.goals.get(name):
            span = f"goal {figure(goal.worst)} to {figure(goal.best)}"
            line.append(f"target {figure(goal.best)}" if goal.worst == goal.best else span)
            line.append(f"satisfaction {figure(degrees[name])}")
        objectives.append(line)
    number = result.fuzzy_objective
    if number is not None and number.vertices[0] < number.vertices[3]:
        low, high = number.cut(0)
        objectives.insert(1, ["as a fuzzy number", "", f"from {figure(low)} to {figure(high)}"])
    used = {name: value for name, value in result.values.items() if abs(value) > 1e-11}
    largest = set(heapq.nlargest(SHOWN, used, key=lambda name: abs(used[name])))
    plan = Table(
        f"Plan ({len(used):,} of {counted(len(result.values), 'variable')} not zero"
        + ("; the largest)" if len(used) > SHOWN else ")"),
        [(name, figure(value)) for name, value in used.items() if name in largest],
        len(used),
    )
    title = "Objective" if len(result.objectives) == 1 else "Objectives"
    return [limiting, Table(title, objectives), plan]


def _grid(table: Table) -> list[list[str]]:
    """The header and lines, with equally many cells, each printable and of bounded length."""
    lines = [table.header, *table.lines] if table.header else table.lines
    count = max(map(len, lines), default=0)
    return [[printable(cell) for cell in line] + [""] * (count - len(line)) for line in lines]


def printable(name: str, most: int = 60) -> str:
    """A name on one line, shortened in the middle if it is long."""
    name = "".join(char if char.isprintable() else "?" for char in name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}...{name[2 - most // 2 :]}"


def _rest(table: Table) -> list[str]:
    hidden = table.total - len(table.lines)
    return [f"... and {hidden:,} more"] if hidden > 0 else []


def as_text(report: Report) -> str:
    def wrapped(texts: Sequence[str]) -> list[str]:
        return [
            textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
            for text in texts
        ]

    blocks = [[report.headline, *wrapped(report.paragraphs)]]
    for table in report.tables:
        grid = _grid(table)
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = [
            "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()
            for line in grid
        ]
        blocks.append([table.title, *(f"  {line}" for line in lines + _rest(table))])
    blocks.append(wrapped(report.footer))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def as_html(report: Report) -> str:
    def cells(line: Sequence[str], tag: str) -> str:
        return "".join(
            f'<{tag} style="text-align:{"right" if at else "left"};padding:2px 10px">'
            f"{html.escape(cell)}</{tag}>"
            for at, cell in enumerate(line)
        )

    parts = [f"<p><strong>{html.escape(report.headline)}</strong></p>"]
    parts += [f"<p>{html.escape(text)}</p>" for text in report.paragraphs]
    for table in report.tables:
        lines = [
            cells(line, "th" if table.header and not at else "td")
            for at, line in enumerate(_grid(table))
        ]
        lines += [cells([text], "td") for text in _rest(table)]
        parts.append(f'<p style="margin:10px 0 2px"><em>{html.escape(table.title)}</em></p>')
        parts.append(f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")
    parts += [f"<p><small>{html.escape(text)}</small></p>" for text in report.footer]
    # The classes keep a notebook from typesetting the text between two "$" in a user's name.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
