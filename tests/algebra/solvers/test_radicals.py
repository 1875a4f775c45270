from sympy import sqrt

import exact
from tests.known import binary, p


def test_subcritical_formulas_with_roots_are_plain():
    assert exact.expected_length(binary("p", "1/4"), subcritical=True) == 1 / (4 * sqrt(1 - p))
