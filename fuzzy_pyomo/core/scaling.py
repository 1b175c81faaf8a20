"""Units for the rows and columns, in which a solver's absolute tolerances mean something."""

from dataclasses import dataclass

import numpy as np

from fuzzy_pyomo.core.family import Family
from fuzzy_pyomo.core.problem import Floats, Ints, entry_rows, totals

_LARGEST_ENTRY = 2.0**13
_ORDINARY = (2.0**-20, 2.0**27)
"""Columns are left as they are while the scaled data stay within this range."""
_NARROW = 2.0**-7
"""A row whose width is less than this share of its entries is scaled up to this width."""
_LARGEST_BOOST = 2.0**14


@dataclass(frozen=True)
class Scaling:
    """The solver sees ``row[i] · a[i, j] · column[j]``, and ``x / column``. All are powers of 2."""

    row: Floats
    column: Floats
    narrowest: float
    """The least width of a fuzzy row, as a share of its typical entry."""


def power_of_two(values: Floats) -> Floats:
    return np.asarray(np.exp2(np.round(np.log2(values))))


def vector_scale(vector: Floats) -> float:
    """The factor that brings the typical entry of one row or objective near 1."""
    sizes = abs(vector[vector != 0])
    return float(_row_scales(sizes, np.array([0, len(sizes)]), np.ones(1))[0])


def scaling_of(family: Family) -> Scaling:
    piece = family.pieces[-1]
    pattern, rows = piece.a0, entry_rows(piece.a0)
    sizes = np.maximum(abs(pattern.data), abs(pattern.data + piece.a1.data))
    sides = np.nan_to_num(abs(np.stack([family.row_lower, piece.b0, piece.b1])), posinf=0).max(0)
    column = np.ones(pattern.shape[1])
    row = _row_scales(sizes, pattern.indptr, sides)
    if not (_is_ordinary(sizes * row[rows]) and _is_ordinary(sides * row)):
        column = _column_scales(family, sizes, rows, sides)
        row = _row_scales(sizes * column[pattern.indices], pattern.indptr, sides)
    width = totals(rows, abs(piece.a1.data) * column[pattern.indices], len(row)) + abs(piece.b1)
    width = np.where(width > 0, width * row, 1.0)
    boost = power_of_two(np.clip(_NARROW / width, 1.0, _LARGEST_BOOST))
    return Scaling(row * boost, column, float(width.min(initial=1.0)))


def _is_ordinary(sizes: Floats) -> bool:
    return not ((sizes > _ORDINARY[1]) | ((sizes < _ORDINARY[0]) & (sizes > 0))).any()


def _row_scales(sizes: Floats, starts: Ints, fallback: Floats) -> Floats:
    """One over the geometric mean of each row's extreme entries; if it has none, `fallback`."""
    typical = np.where(fallback > 0, np.maximum(fallback, 1.0), 1.0)
    filled = np.flatnonzero(np.diff(starts))
    if len(filled):
        largest = np.maximum.reduceat(sizes, starts[filled])
        least = np.minimum.reduceat(np.where(sizes > 0, sizes, np.inf), starts[filled])
        filled, least, largest = (array[largest > 0] for array in (filled, least, largest))
        typical[filled] = np.maximum(np.sqrt(least) * np.sqrt(largest), largest / _LARGEST_ENTRY)
    return power_of_two(1 / typical)


def _column_scales(family: Family, sizes: Floats, rows: Ints, sides: Floats) -> Floats:
    """Least squares on the logarithms of entries and right-hand sides, by alternating means."""
    count, present = len(family.lower), sizes > 0
    with_side = np.flatnonzero(sides)
    logs = np.log2(np.append(sizes[present], sides[with_side]))
    rows = np.append(rows[present], with_side)
    columns = np.append(family.pieces[-1].a0.indices[present], np.full(len(with_side), count))
    per_row = np.maximum(np.bincount(rows, minlength=len(sides)), 1)
    per_column = np.maximum(np.bincount(columns, minlength=count + 1), 1)
    movable = np.append(~family.integer, False)
    column = np.zeros(count + 1)
    for _ in range(30):
        row = -totals(rows, logs + column[columns], len(sides)) / per_row
        column = -totals(columns, logs + row[rows], count + 1) / per_column * movable
    return np.asarray(np.exp2(np.round(column[:-1])))
