"""The base install, outside the checkout."""

import json
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

from tests.support.collections import only, references

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("line", only(references("netlib"), {"afiro"}))
def test_the_command_runs_from_a_wheel_and_from_a_git_url(line, tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")

    def run(program, *words):
        command = [tmp_path / "env" / "bin" / program, *words]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout

    venv.create(tmp_path / "env", with_pip=True, symlinks=True)
    run("pip", "wheel", "--no-deps", ROOT)
    for source in (*tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}"):
        run("pip", "install", "--no-compile", source)
        assert list(tmp_path.glob("env/lib/*/site-packages/fuzzy_pyomo/py.typed"))
        spreads = ("--coefficient-spread", "2%", "--rhs-spread", "5%")
        answer = json.loads(run("fuzzy-pyomo", "solve", line["path"], *spreads, "--json"))
        assert answer["level"] == pytest.approx(float(line["rd"]), abs=1e-5)
        run("pip", "uninstall", "--yes", "fuzzy-pyomo")
