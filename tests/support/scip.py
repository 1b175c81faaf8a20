"""SCIP as a global solver for a transformed model, by way of an NL file."""

import tempfile
from pathlib import Path

import pytest


def scip_optimum(model):
    """The optimal value of the model's active objective; None if it is infeasible."""
    pyscipopt = pytest.importorskip("pyscipopt")
    scip = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "model.nl")
        model.write(path)
        scip.readProblem(path)
    scip.setParam("numerics/feastol", 1e-8)
    scip.setParam("limits/absgap", 1e-7)
    scip.setParam("limits/time", 20)
    scip.optimize()
    if scip.getStatus() == "infeasible":
        return None
    assert scip.getStatus() in ("optimal", "gaplimit"), scip.getStatus()
    return scip.getObjVal()
