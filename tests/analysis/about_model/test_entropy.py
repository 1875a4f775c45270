import pytest
import sympy

import exact
from exact import parse
from tests.known import log2, q, same_formula


def test_corazza_and_satta():
    entropy = exact.entropy(parse("S -> 'a' S [q] | 'a' [1 - q]"))
    assert same_formula(entropy, -q / (1 - q) * log2(q) - log2(1 - q))
    assert sympy.lambdify(q, sympy.diff(entropy, q))(0.5) == pytest.approx(4)
