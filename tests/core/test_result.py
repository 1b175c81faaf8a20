import json
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from fuzzy_pyomo import FuzzyLP, solve
from tests.support.models import paper_lp, tiny


def test_the_report_leads_with_the_level_and_the_limiting_rows():
    lines = str(solve(paper_lp())).splitlines()
    assert lines[0].startswith("Satisfaction level 0.414214: optimal")
    assert "row[1]" in lines[4] and "100%" in lines[4]


def test_the_report_stays_short_for_ten_thousand_rows():
    ones = np.ones(10_000)
    result = solve(FuzzyLP(ones, sparse.identity(len(ones)), ones, p=ones))
    assert len(result.limiting) == 10_000
    assert sum(result.limiting.values()) == pytest.approx(1)
    assert len(str(result).splitlines()) < 35
    assert len(result._repr_html_()) < 6000


def test_names_stay_text_in_html():
    m = tiny()
    m.add_component("<b>&", pyo.Constraint(expr=2 * m.x <= 2 * m.b))
    html = solve(m)._repr_html_()
    assert "&lt;b&gt;&amp;" in html and "<b>" not in html


@pytest.mark.parametrize("method", ["auto", "subgradient"])
def test_to_dict_is_strict_json(method):
    data = json.loads(json.dumps(solve(tiny(), method=method).to_dict(), allow_nan=False))
    assert data["status"] == "optimal"
    assert data["goal"] == {"worst": 4, "best": 6}
    assert data["values"] == {"x": pytest.approx(5)}


def test_without_a_plan_the_fields_are_empty():
    data = solve(tiny(), goal=(7, 8)).to_dict()
    assert data["level"] is data["level_bounds"] is data["objective"] is None
    assert data["values"] == {}


def test_to_frame(monkeypatch):
    result = solve(tiny())
    table = result.to_frame()
    assert (table.at["x", "value"], table.at["cap", "satisfaction"]) == pytest.approx((5, 0.5))
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"fuzzy-pyomo\[pandas\]"):
        result.to_frame()
