import math

from flint import fmpq

from exact.algebra.numbers.balls import endpoints, precision
from exact.algebra.numbers.reals import Real, enclose


def test_enclosures_narrow_with_the_precision():
    e = Real("exp", fmpq(1))
    series = sum(fmpq(1, math.factorial(k)) for k in range(200))
    for bits in (64, 512):
        with precision(bits):
            low, high = endpoints(enclose(e))
        assert low < series < high and high - low < fmpq(1, 2 ** (bits - 8))


def test_a_sign_that_floats_cannot_see():
    # exp(t) > 1 + t for every t other than 0.
    t = fmpq(1, 10**40)
    assert (Real("exp", t) - (1 + t)).sign() == 1


def test_digests_tell_numbers_apart():
    assert Real("exp", fmpq(1)).digest() == Real("exp", fmpq(1)).digest() != Real("exp", fmpq(2)).digest()
