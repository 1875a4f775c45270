import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st
from sympy import log, oo, sqrt

import exact
from exact import CertifiedReal, ModelError, Undecided, bounds, compare
from exact.algebra.numbers.digits import decimal_text
from exact.algebra.parameters.logarithms import coprime_terms, information
from exact.algebra.symbolic.from_sympy import from_sympy
from exact.algebra.symbolic.to_sympy import logarithms, to_sympy
from tests.known import DEGREE_SEVEN, R, has_digits, p, x

QUINTIC = "S -> S S S S S [1/6] | 'a' [1/2]"


@pytest.fixture
def certified():
    with exact.limits(degree=2):
        return exact.partition(exact.parse(QUINTIC))


def test_certified_digits_match_mpmath(certified):
    with mpmath.workdps(220):
        root = R(str(mpmath.findroot(lambda t: t**5 - 6 * t + 3, 0.5)))
    low, high = bounds(certified, digits=200)
    assert isinstance(certified, CertifiedReal)
    assert low < root < high and high - low < R(1, 10**200)
    assert abs(sympy.N(certified, 100) - root) < 1e-99
    assert float(certified) == float(root)


def test_certified_real_is_a_sympy_number(certified):
    assert certified.is_number and certified.is_positive and R(1, 2) < certified < 1
    assert has_digits(2 * certified + 1, "2.0110024608110")
    assert str(certified) == "CertifiedReal(~0.505501230405525)"
    assert sympy.lambdify([p], p * certified)(2) == pytest.approx(1.01100246081105)


def test_certified_real_survives_pickling(certified):
    copy = pickle.loads(pickle.dumps(certified))
    assert copy == certified and bounds(copy, digits=80) == bounds(certified, digits=80)


def test_equality_without_a_closed_form_is_undecided():
    with exact.limits(degree=2):
        enclosed = exact.partition(DEGREE_SEVEN)
    with pytest.raises(Undecided, match="may be equal"):
        compare(enclosed, exact.partition(DEGREE_SEVEN))


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        (sqrt(2) + sqrt(3), sqrt(5 + 2 * sqrt(6)), 0),
        (2 ** R(1, 3) * 2 ** R(1, 2), sympy.CRootOf(x**6 - 32, 1), 0),
        (log(12) / log(2), 2 + log(3) / log(2), 0),
        (log(2 - sqrt(2)) + log(2 + sqrt(2)), log(2), 0),
        (sqrt(2), sqrt(2) + R(1, 10**3000), -1),
        (0.1, Fraction(1, 10), 0),
        (oo, 10**100, 1),
        (-oo, -oo, 0),
        (sympy.pi, R(355, 113), -1),
    ],
)
def test_compare(left, right, expected):
    assert (compare(left, right), compare(right, left)) == (expected, -expected)


@pytest.mark.parametrize("value", [p, sympy.nan, sympy.I, "1", log(-2)])
def test_compare_refuses_what_is_not_a_real_number(value):
    with pytest.raises(ModelError):
        compare(value, 1)


def test_bounds_are_relative_for_tiny_numbers():
    low, high = bounds(sqrt(2) / 10**500, digits=10)
    assert low**2 < R(2, 10**1000) < high**2 and high / low < 1 + R(1, 10**10)


@given(st.lists(st.tuples(st.integers(-5, 5), st.sampled_from([2, 3, 6, 8, 10])), min_size=1, max_size=3))
def test_field_arithmetic_agrees_with_sympy(terms):
    expr = 7 / (40 + sum(c * sqrt(n) for c, n in terms) ** 2)
    assert abs(sympy.N(to_sympy(from_sympy(expr)) - expr, 30, maxn=60)) < 1e-25


def test_logarithms_are_canonical():
    assert logarithms(information([(fmpq(1), fmpq(1, 12))]), fmpq(2)) == 2 + log(3) / log(2)
    assert logarithms(information([(fmpq(3), fmpq(1, 100))]), fmpq(10)) == 6
    assert logarithms(information([(fmpq(1), fmpq(4, 9)), (fmpq(2), fmpq(3, 2))]), None) == 0


def test_large_integers_get_a_coprime_basis():
    a, b, c = (fmpz(sympy.nextprime(2**k)) for k in (100, 110, 120))
    assert coprime_terms({a * b: fmpq(1), b * c: fmpq(2), a * c: fmpq(-1)}) == {b: 3, c: 1}


@given(st.floats(1e-300, 1e300), st.integers(1, 20))
def test_decimals_round_as_python_does(number, digits):
    assert Fraction(decimal_text(fmpq(*number.as_integer_ratio()), digits)) == Fraction(f"{number:.{digits - 1}e}")
