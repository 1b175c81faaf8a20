"""Timing, and the reference models."""

import csv
import gc
import math
import os
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fuzzy_pyomo import FuzzyLP, read

DATA = Path(os.environ.get("FUZZY_PYOMO_DATA", Path(__file__).parents[2] / "shared"))


class Reference(NamedTuple):
    name: str
    path: Path
    lp: FuzzyLP
    level: float


def references(
    collection: str, *, feasible: bool = True, least_entries: int = 0
) -> Iterator[Reference]:
    """The models whose tightest LP is feasible, or those where it is not."""
    table = DATA / collection / "reference.csv"
    if not table.exists():
        raise FileNotFoundError(
            f"no {collection} files: set FUZZY_PYOMO_DATA to their parent folder"
        )
    for line in csv.DictReader(table.read_text().splitlines()):
        if (line["goal_level"] == "1") == feasible:
            path = DATA / collection / f"{line['model']}.mps.gz"
            lp = read(path, coefficient_spread="2%", rhs_spread="5%")
            if lp.problem.matrix.nnz >= least_entries:
                yield Reference(line["model"], path, lp, float(line["rd"]))


def race(*runners: Callable[[], Any], rounds: int = 5) -> list[tuple[float, Any]]:
    """Each runner's median wall time and last answer. They take turns, so drift hits all alike."""
    times: list[list[float]] = [[] for _ in runners]
    answers: list[Any] = [None] * len(runners)
    for _ in range(rounds):
        for k, runner in enumerate(runners):
            gc.collect(0)
            start = time.perf_counter()
            answers[k] = runner()
            times[k].append(time.perf_counter() - start)
    return list(zip(map(statistics.median, times), answers, strict=True))


def agree(name: str, found: float, expected: float, tolerance: float = 1e-5) -> None:
    if not math.isclose(found, expected, rel_tol=tolerance, abs_tol=tolerance):
        raise AssertionError(f"{name}: the answers differ, {found} against {expected}")


def summary(ratios: Iterable[float]) -> str:
    ratios = list(ratios)
    return (
        f"{statistics.geometric_mean(ratios):.2f}x "
        f"({min(ratios):.2f} to {max(ratios):.2f}, {len(ratios)} models)"
    )
