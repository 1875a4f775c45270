import pytest
import sympy
from flint import fmpq

from exact.algebra.symbolic.from_sympy import Converter, expression, from_sympy
from tests.known import R, p


def test_a_float_is_the_decimal_that_it_prints_as():
    assert expression(0.1) == R(1, 10) and expression(1e-30) == R(1, 10**30)


def test_nested_roots_are_exact():
    assert from_sympy(sympy.sqrt(3 + 2 * sympy.sqrt(2)) - sympy.sqrt(2)) == fmpq(1)


@pytest.mark.parametrize(("value", "expected"), [(fmpq(1, 4), fmpq(1)), (fmpq(3, 4), fmpq(1, 3))])
def test_known_values_choose_the_piece(value, expected):
    assert Converter({p: value})(sympy.Piecewise((1, p <= R(1, 2)), ((1 - p) / p, True))) == expected
