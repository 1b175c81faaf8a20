"""``python -m fuzzy_pyomo`` is the ``fuzzy-pyomo`` command."""

import sys

from fuzzy_pyomo.cli import main

if __name__ == "__main__":
    sys.exit(main())
