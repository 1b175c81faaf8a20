import gzip
import tracemalloc

import numpy as np
import pytest

from fuzzy_pyomo import FuzzyModelError, read, solve
from fuzzy_pyomo.files import models
from tests.support.collections import by_highs, references
from tests.support.models import paper_lp

MPS = """\
NAME          SHOP
OBJSENSE
    MAX
ROWS
 N  gain
 L  wood
 G  Mühle
COLUMNS
    x         gain      3              wood      2
    x         Mühle     1
    y         gain      1              wood      1
RHS
    rhs       wood      10             Mühle     1
    rhs       gain      -7
BOUNDS
 UP bnd       x         4
ENDATA
"""
LP = """\
\\ the same model
Maximize
 gain: 3 x + y + 7
Subject To
 wood: 2 x + y <= 10
 Mühle: x >= 1
Bounds
 x <= 4
End
"""


def answer(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return solve(read(folder / name, rhs_spread="10%"))


def assert_shop(result):
    assert result.goal == pytest.approx((21, 22))
    assert list(result.values.values()) == pytest.approx([4, 2.5])


@pytest.mark.parametrize(("suffix", "text"), [("mps", MPS), ("lp", LP)], ids=["mps", "lp"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("ü", "u\u0308", 1).encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").rstrip().encode(),
        lambda text: gzip.compress(text.encode("utf-8-sig")),
    ],
)
def test_ways_to_save_a_model(tmp_path, suffix, text, save):
    for name in (f"a.{suffix}", f"B.{suffix.upper()}.GZ"):
        result = answer(tmp_path, name, save(text))
        assert_shop(result)
        assert list(result.satisfaction) == ["gain", "wood", "Mühle"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        ("OBJSENSE\n    MAX", "*SENSE:Maximize"),
        ("wood", "w od"),
        ("    rhs       ", "              "),
        ("  ", " "),
        ("10     ", "1D1    "),
    ],
)
def test_ways_to_write_mps(tmp_path, old, new):
    assert_shop(answer(tmp_path, "a.mps", MPS.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2 x + y <= 10", "x + y + 5\n + x =< 15"),
        ("2 x + y <= 10", "10 >= 2x+1e0y"),
        ("Maximize\n", "MAX "),
        ("Subject To\n wood:", "s.t."),
        (" x <= 4", "\\* a\nnote *\\ 0 <= x <= 4\n y <= +inf"),
        ("x ", "x[1,2] "),
        ("y", "end_"),
    ],
)
def test_ways_to_write_lp(tmp_path, old, new):
    assert_shop(answer(tmp_path, "a.lp", LP.replace(old, new)))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_files_that_pyomo_writes(tmp_path, suffix):
    model = paper_lp(integrality=[0, 1], bounds=[(-1, 0.7), (None, 9)]).to_pyomo()
    model.write(str(tmp_path / f"a.{suffix}"), io_options={"symbolic_solver_labels": True})
    assert solve(read(tmp_path / f"a.{suffix}")).objective == pytest.approx(1.5)


@pytest.mark.parametrize("line", references("netlib") + references("miplib"))
def test_the_reading_agrees_with_highs(line):
    problem, (lp, matrix) = read(line["path"]).problem, by_highs(line["path"])
    assert abs(problem.matrix - matrix).max() == 0
    assert problem.objectives[0].offset == lp.offset_
    ours = (
        problem.row_lower,
        problem.row_upper,
        problem.lower,
        problem.upper,
        problem.objectives[0].cost,
    )
    theirs = (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_, lp.col_cost_)
    assert all(map(np.array_equal, ours, theirs))


@pytest.mark.parametrize(("name", "text"), [("a.mps", MPS), ("a.lp", LP)], ids=["mps", "lp"])
def test_every_truncation_is_refused(tmp_path, name, text):
    packed = gzip.compress(text.encode())
    for content in [text[:end] for end in range(len(text) - 1)] + [packed[:-9], packed[:20]]:
        with pytest.raises(FuzzyModelError, match=name):
            answer(tmp_path, name, content)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("a.mps", "ENDATA", "QUADOBJ\n x x 1\nENDATA", "line 17.*quadratic"),
        ("a.mps", "ENDATA", "SOS\n S1 SOS s 1\nENDATA", "SOS"),
        ("a.mps", " UP bnd", " SC bnd", "semi-continuous"),
        ("a.mps", "bnd       x", "bnd       xx", "line 16.*'xx' is no column"),
        ("a.mps", "Mühle     1\n    y", "Mühle\n    y", "line 10"),
        ("a.mps", "wood      2", "wood      nan", "finite"),
        ("a.mps", "x         Mühle", "x         wood ", "twice"),
        ("a.mps", " N  gain", " L  gain", "no objective"),
        ("a.lp", "+ 7", "+ [ x ^ 2 ] / 2", "line 3.*Quadratic"),
        ("a.lp", "End", "SOS\n s: S1:: x:1 y:2\nEnd", "SOS"),
        ("a.lp", "<= 10", "<= 10 + y", "right-hand side"),
        ("a.lp", "2 x", "2,5 x", "line 5"),
        ("a.lp", "2 x", "1e999 x", "'wood'.*finite"),
        ("a.lp", "Mühle", "wood", "twice"),
        ("a.txt", "", "", ".mps or .lp"),
    ],
)
def test_faults_are_refused_by_line(tmp_path, name, old, new, words):
    with pytest.raises(FuzzyModelError, match=words):
        answer(tmp_path, name, (MPS if name == "a.mps" else LP).replace(old, new))


def test_a_file_past_the_size_limit_is_refused_in_little_memory(tmp_path):
    (tmp_path / "a.mps.gz").write_bytes(
        gzip.compress(b" " * 2**20) * (models.MAX_MODEL_BYTES // 2**20 + 1)
    )
    tracemalloc.start()
    with pytest.raises(FuzzyModelError, match="512 MiB"):
        read(tmp_path / "a.mps.gz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50 * 2**20
