from flint import arb, fmpq

from exact.algebra.numbers.balls import precision
from exact.algebra.numbers.digit_recognition import first_convergent, guess_polynomial, guess_rational


def test_convergents_of_pi():
    pi = fmpq(314159265358979, 10**14)
    assert [first_convergent(pi, fmpq(1, 10**k)) for k in (2, 4, 6)] == [fmpq(22, 7), fmpq(333, 106), fmpq(355, 113)]


def test_a_fraction_is_found_only_where_there_is_one():
    with precision(200):
        assert guess_rational(arb(1234) / 56789, 180) == fmpq(1234, 56789)
        assert guess_rational(arb(2).sqrt(), 180) is None


def test_the_polynomial_of_a_sum_of_roots():
    with precision(400):
        found = guess_polynomial(arb(2).sqrt() + arb(3).sqrt(), 4, 350)
    assert found.coeffs() in ([1, 0, -10, 0, 1], [-1, 0, 10, 0, -1])
