from fractions import Fraction

from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exact.algebra.numbers.digits import decimal_text


@given(st.floats(1e-300, 1e300), st.integers(1, 20))
def test_decimals_round_as_python_does(number, digits):
    assert Fraction(decimal_text(fmpq(*number.as_integer_ratio()), digits)) == Fraction(f"{number:.{digits - 1}e}")
