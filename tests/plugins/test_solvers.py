import json
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest

from fuzzy_pyomo import FuzzyModelError, fuzzify
from tests.support.models import tiny


@pytest.mark.parametrize("name", ["fuzzy", "fuzzy.bisection", "fuzzy.subgradient"])
def test_solvers_return_pyomo_results(name):
    m, solver = pyo.TransformationFactory("fuzzy.rd").create_using(tiny()), pyo.SolverFactory(name)
    assert solver.available()
    assert pyo.check_optimal_termination(solver.solve(m))
    assert (m.x.value, m.fuzzy.level.value) == pytest.approx((5, 0.5))
    assert solver.result.method == (name[6:] or "auto")


def test_one_solver_keeps_nothing_between_calls():
    m, solver = tiny(), pyo.SolverFactory("fuzzy")

    def answer(**keywords):
        solver.solve(m, **keywords)
        return solver.result.level, m.x.value

    assert answer(goal=(4, 10)) == pytest.approx((0.25, 5.5))
    assert answer() == pytest.approx((0.5, 5))
    m.x.fix(3)
    assert answer() == (1, 3)
    m.x.unfix()
    fuzzify(m.b, above=4)
    assert answer() == pytest.approx((0.5, 6))


def test_solutions_can_be_loaded_later():
    m = tiny()
    results = pyo.SolverFactory("fuzzy").solve(m, load_solutions=False)
    assert m.x.value is None
    m.solutions.load_from(results)
    assert m.x.value == pytest.approx(5)


def test_other_endings_and_options():
    solver = pyo.SolverFactory("fuzzy.bisection")
    assert solver.solve(tiny(), goal=(7, 8)).solver.termination_condition == "infeasible"
    assert solver.solve(tiny(), timelimit=0).solver.termination_condition == "maxTimeLimit"
    solver.options["max_iterations"] = 1
    assert solver.solve(tiny()).solver.termination_condition == "maxIterations"
    with pytest.raises(FuzzyModelError, match="Did you mean 'definition'"):
        solver.solve(tiny(), defintion="gd")


@pytest.mark.parametrize(
    ("flags", "x"),
    [
        (["--transform=fuzzy.rd", "--solver=fuzzy.bisection"], 2.22193),
        (["--solver=fuzzy", "--solver-options=definition=gd"], 1.463576),
    ],
)
def test_the_pyomo_command(flags, x, tmp_path):
    example = Path(__file__).parents[2] / "examples" / "paper.py"
    command = [Path(sys.executable).with_name("pyomo"), "solve", example, *flags, "--json"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    saved = json.loads((tmp_path / "results.json").read_text())
    assert saved["Solution"][1]["Variable"]["x[1]"]["Value"] == pytest.approx(x, abs=1e-5)
