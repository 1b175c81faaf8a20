"""Run Python in this checkout's own environment, which is set up on first use.

python run.py examples/production.py
python run.py --extras test -m pytest
"""

import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def main(arguments: list[str]) -> int:
    extras = ""
    if arguments[:1] == ["--extras"] and len(arguments) > 1:
        extras, arguments = f"[{arguments[1]}]", arguments[2:]
    if not arguments:
        sys.exit(__doc__)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=sys.platform != "win32")
    stamp, project = ENVIRONMENT / f"installed{extras}", (ROOT / "pyproject.toml").read_bytes()
    if not stamp.exists() or stamp.read_bytes() != project:
        print(f"Installing fuzzy-pyomo{extras} into {ENVIRONMENT}", file=sys.stderr)
        if failed := subprocess.call(
            [PYTHON, "-m", "pip", "install", "-q", "-e", f".{extras}"], cwd=ROOT
        ):
            return failed
        stamp.write_bytes(project)
    return subprocess.call([PYTHON, *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
