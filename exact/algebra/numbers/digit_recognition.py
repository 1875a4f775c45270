"""Guess exact numbers from their digits, by continued fractions and LLL. Callers must prove every guess."""

from typing import cast

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from exact.algebra.numbers.balls import midpoint, power_of_two

# A relation counts only if it explains this many more bits than its own coefficients hold.
_SURPLUS = 24
_BITS_PER_REDUCTION = 400


def first_convergent(number: fmpq, tolerance: fmpq) -> fmpq:
    """The first convergent of the continued fraction of `number` that is within `tolerance` of it."""
    top, bottom = number.p, number.q
    p, q, p_before, q_before = fmpz(1), fmpz(0), fmpz(0), fmpz(1)
    allowed = (tolerance * number.q).floor()
    while True:
        whole, remainder = divmod(top, bottom)
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        top, bottom = bottom, remainder
        # The remainder is |number·q − p| times the denominator of the number.
        if remainder.bit_length() <= allowed.bit_length() + q.bit_length() and remainder <= allowed * q:
            return fmpq(p, q)


def guess_rational(ball: arb, bits: int) -> fmpq | None:
    """A short fraction that agrees with the ball to `bits` significant bits."""
    middle = midpoint(ball)
    guess = first_convergent(middle, abs(middle) / (fmpz(1) << bits))
    return guess if guess.p.bit_length() + guess.q.bit_length() < bits - _SURPLUS else None


def integer_relation(numbers: list[arb], bits: int) -> list[fmpz] | None:
    """Small integers whose combination with `numbers` vanishes to `bits` bits.

    The digits are fed to LLL a slice at a time. That is several times faster than all at once, and stops as soon as
    a relation shows.
    """
    size = len(numbers)
    scale = power_of_two(bits) / max(abs(number).mid() for number in numbers)
    column = fmpz_mat(size, 1, [midpoint(number * scale).floor() for number in numbers])
    basis = fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])
    for hidden in [*range(bits - _BITS_PER_REDUCTION, 0, -_BITS_PER_REDUCTION), 0]:
        misses = (basis * column).entries()
        reduced = fmpz_mat([[*row, miss >> hidden] for row, miss in zip(basis.tolist(), misses)]).lll(False, 0.9)
        basis = fmpz_mat([row[:-1] for row in reduced.tolist()])
        relation = basis.tolist()[0]
        height = max(entry.bit_length() for entry in relation)
        vanishes = (basis * column)[0, 0].bit_length() <= height + size.bit_length() + 4
        if vanishes and height * size < bits - _SURPLUS - size:
            return relation
    return None


def guess_polynomial(ball: arb, degree: int, bits: int) -> fmpz_poly | None:
    """An irreducible polynomial of at most this degree that seems to vanish on the ball."""
    relation = integer_relation([ball**k for k in range(degree + 1)], bits)
    if relation is None:
        return None
    factors = [factor for factor, _ in fmpz_poly(relation).factor()[1] if factor[0]]
    return min(factors, key=lambda factor: abs(at_ball(factor, ball)).mid(), default=None)


def guess_coordinates(ball: arb, modulus: fmpq_poly, root: arb, bits: int) -> fmpq_poly | None:
    """A polynomial whose value at `root`, a root of `modulus`, seems to be the ball.

    Over the denominator modulus′(root) the coefficients are far smaller than in the power basis.
    """
    slope = modulus.derivative() / modulus.leading_coefficient()
    size = at_ball(slope, root) * ball
    if not abs(size) > 0:
        return None
    shift = midpoint(abs(size)).p.bit_length() - midpoint(abs(size)).q.bit_length()
    relation = integer_relation([size * power_of_two(-shift), *(root**k for k in range(modulus.degree()))], bits)
    if relation is None or not relation[0]:
        return None
    return -fmpq_poly(relation[1:]) * slope.xgcd(modulus)[1] % modulus * fmpq(2) ** shift / relation[0]


def at_ball(polynomial: fmpq_poly | fmpz_poly, ball: arb) -> arb:
    result, coefficients = arb(0), cast(list[fmpq], polynomial.coeffs())
    for coefficient in reversed(coefficients):
        result = result * ball + coefficient
    return result
