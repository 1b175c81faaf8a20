"""The Netlib and MIPLIB files, which are not part of the project, and a check of plans on them."""

import csv
import gzip
import os
import tempfile
from pathlib import Path

import highspy
import numpy as np
import pytest
from scipy import sparse

from fuzzy_pyomo import read

DATA = Path(os.environ.get("FUZZY_PYOMO_DATA", Path(__file__).parents[3] / "shared"))


def references(collection, table="reference"):
    """One test parameter per line of a table, or a single skip if the files are absent."""
    path = DATA / collection / f"{table}.csv"
    if not path.exists():
        reason = (
            f"no {collection} files: set FUZZY_PYOMO_DATA to the folder that holds {collection}/"
        )
        return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]
    with path.open() as file:
        return [
            pytest.param(
                line | {"path": DATA / collection / f"{line['model']}.mps.gz"}, id=line["model"]
            )
            for line in csv.DictReader(file)
        ]


def only(parameters, names):
    return [p for p in parameters if p.values[0] is None or p.id in names]


def fuzzy(line, coefficients="2%", sides="5%"):
    return read(line["path"], coefficient_spread=coefficients, rhs_spread=sides)


def by_highs(path):
    """The file as HiGHS reads it: the LP, and its matrix."""
    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:  # not every build of HiGHS reads gzip
        plain = Path(folder) / "model.mps"
        plain.write_bytes(gzip.decompress(path.read_bytes()))
        highs.readModel(str(plain))
    lp, a = highs.getLp(), highs.getLp().a_matrix_
    return lp, sparse.csc_array((a.value_, a.index_, a.start_), shape=(lp.num_row_, lp.num_col_))


def check_plan(path, result, definition):
    """The paper's rows at spreads of 2% and 5%, from HiGHS's reading of the file."""
    lp, matrix = by_highs(path)
    x, level = np.array(list(result.values.values())), result.level
    lower, upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
    low, high = np.array(lp.row_lower_), np.array(lp.row_upper_)
    assert (lower <= x).all() and (x <= upper).all()
    whole = x[[int(kind) == 1 for kind in lp.integrality_]] if lp.integrality_ else x[:0]
    assert (whole == np.round(whole)).all()
    one_sided = np.isfinite(low) != np.isfinite(high)
    d = 0.02 * (abs(matrix) @ (abs(x) * ((lower >= 0) | (upper <= 0))))
    p = 0.05 * abs(np.where(np.isfinite(high), high, np.where(one_sided, low, 0)))
    used = one_sided * (level * (d + p) - (p if definition == "rd" else 0))
    allowed = 1e-7 * (1 + abs(matrix) @ abs(x))
    assert (matrix @ x + used <= high + allowed).all()
    assert (matrix @ x - used >= low - allowed).all()
    value = lp.col_cost_ @ x + lp.offset_
    assert value == pytest.approx(result.objective, rel=1e-9, abs=1e-9)
    worst, best = result.goal
    assert value <= worst + level * (best - worst) + 1e-8 * max(1, abs(best))
