import pickle

import mpmath
import pytest
import sympy

import exact
from exact import CertifiedReal, bounds
from tests.known import R, has_digits, p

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
