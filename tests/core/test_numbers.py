import math
import pickle

import numpy as np
import pytest

from fuzzy_pyomo import FuzzyModelError, Interval, L, R, Trapezoidal, Triangular


def test_constructors_give_their_vertices():
    assert L(4, 2).vertices == (4, 4, 4, 6)
    assert R(4, 2).vertices == (2, 4, 4, 4)
    assert Triangular(1, 2, 5).vertices == (1, 2, 2, 5)
    assert Interval(1, 3).vertices == (1, 1, 3, 3)
    assert Trapezoidal(1, 2, 4, 8).nominal == 3


def test_membership_and_cuts():
    number = Trapezoidal(1, 2, 4, 8)
    assert number.membership(np.array([0, 1.5, 3, 7, 9])).tolist() == [0, 0.5, 1, 0.25, 0]
    assert [L(4, 2).membership(x) for x in (3.9, 4, 5)] == [0, 1, 0.5]
    assert [number.cut(level) for level in (0, 0.5, 1)] == [(1, 8), (1.5, 6), (2, 4)]


def test_a_number_is_an_immutable_value():
    assert {L(4, 2), Triangular(4, 4, 6), pickle.loads(pickle.dumps(L(4, 2)))} == {L(4, 2)}
    with pytest.raises(AttributeError):
        L(4, 2).vertices = (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Trapezoidal(2, 3, 1, 1), "a1 <= a2 <= a3 <= a4"),
        (lambda: L(1, -1), "negative"),
        (lambda: L(math.nan, 1), "finite"),
        (lambda: Interval(0, math.inf), "finite"),
        (lambda: Triangular("1", 2, 3), "finite"),
        (lambda: L(1, 1).cut(2), "0 to 1"),
        (lambda: 2 * L(1, 1), "FuzzyParam"),
    ],
)
def test_bad_numbers_are_refused(build, words):
    with pytest.raises(FuzzyModelError, match=words):
        build()
