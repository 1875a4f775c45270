import sympy
from flint import fmpq

from exact.algebra.numbers.balls import endpoints
from exact.verification.printed.enclosures import enclosure, sign_throughout
from tests.known import R, p

BOX = {p: (R(1, 4), R(3, 4))}


def test_every_value_in_the_box_is_enclosed():
    low, high = endpoints(enclosure(p * (1 - p), BOX))
    assert -fmpq(1, 4) < low <= fmpq(3, 16) and fmpq(1, 4) <= high < 1


def test_a_pole_has_no_finite_enclosure():
    assert not enclosure(1 / (2 * p - 1), BOX).is_finite()


def test_a_sign_must_hold_in_the_whole_box():
    assert [sign_throughout(expr, BOX) for expr in (1 - p, sympy.log(p), 3 * p - 1)] == [1, -1, 0]
