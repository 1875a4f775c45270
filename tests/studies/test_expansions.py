import pytest
import sympy
from sympy import log, nan, sqrt

from exact.algebra.numbers.arithmetic import ZERO
from exact.studies.expansions import one_sided_slope
from tests.known import R, p


@pytest.mark.parametrize(
    ("formula", "value", "expected"),
    [
        ((1 - sqrt(1 - 4 * p)) / (2 * p), 1, 1),
        (log(1 + p) / (p * log(2)), 1 / log(2), -1 / (2 * log(2))),
        ((log(2 + p) + log(3) - log(6)) / p, R(1, 2), R(-1, 8)),
        (p + p * sqrt(p), 0, 1),
        (sqrt(p), 0, nan),
        (1 / p, 0, nan),
        (1 + p, 0, nan),
    ],
)
def test_taylor_series_from_the_right(formula, value, expected):
    assert one_sided_slope(formula, p, ZERO, sympy.S(value), 1) == expected
