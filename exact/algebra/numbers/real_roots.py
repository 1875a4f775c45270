"""Enclosures of the real roots of an irreducible polynomial.

Arb finds all complex roots at once, which is quick unless some are very close, or of very different sizes. Only long
coefficients allow that. For those, Vincent's continued fractions isolate the real roots by Descartes' rule of signs,
and Abbott's quadratic refinement narrows them.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import cast

from flint import acb, arb, fmpq, fmpz, fmpz_poly

from exact.algebra.numbers.balls import midpoint, precision, precisions, working_bits
from exact.algebra.numbers.digit_recognition import at_ball

_SHORT_COEFFICIENT_BITS = 300


def real_balls(irreducible: fmpz_poly) -> list[arb]:
    """A ball around each real root, from the left, at the working precision."""
    if irreducible.height_bits() <= _SHORT_COEFFICIENT_BITS or irreducible.degree() < 2:
        roots = cast(list[tuple[acb, int]], irreducible.complex_roots())
        return [root.real for root, _ in roots if root.imag.is_zero()]
    coefficients, mirrored = tuple(irreducible.coeffs()), tuple(irreducible(fmpz_poly([0, -1])).coeffs())
    negative = [-ball for ball in reversed(_positive_balls(mirrored, working_bits()))]
    return negative + _positive_balls(coefficients, working_bits())


@lru_cache(maxsize=256)
def _positive_balls(coefficients: tuple[fmpz, ...], bits: int) -> list[arb]:
    polynomial = fmpz_poly(list(coefficients))
    narrow = [_narrowed(polynomial, low, high, bits) for low, high in _intervals(coefficients)]
    return [arb(low).union(arb(high)) for low, high in narrow]


@lru_cache(maxsize=256)
def _intervals(coefficients: tuple[fmpz, ...]) -> list[tuple[fmpq, fmpq]]:
    return sorted(_isolated(fmpz_poly(list(coefficients))))


def _upper_exponent(coefficients: list[fmpz]) -> int:
    """Kioustelidis's bound: all positive roots are below 2 to this power. The signs must change at least once."""
    *lower, leading = coefficients
    return 1 + max(
        -((leading.bit_length() - 1 - coefficient.bit_length()) // gap)
        for gap, coefficient in enumerate(reversed(lower), 1)
        if coefficient and (coefficient > 0) != (leading > 0)
    )


def _isolated(polynomial: fmpz_poly) -> Iterator[tuple[fmpq, fmpq]]:
    """An interval for each positive root. An entry's own positive roots x stand for the roots (ax + b)/(cx + d)."""
    step = fmpz_poly([1, 1])
    pending = [(polynomial, fmpz(1), fmpz(0), fmpz(0), fmpz(1))]
    while pending:
        part, a, b, c, d = pending.pop()
        coefficients = part.coeffs()
        changes = sum(left != right for left, right in pairwise(value > 0 for value in coefficients if value))
        if not changes:
            continue
        least = -_upper_exponent(coefficients[::-1])
        if changes == 1:
            ends = [(x * a + b) / (x * c + d) for x in (fmpq(2) ** least, fmpq(2) ** _upper_exponent(coefficients))]
            yield min(ends), max(ends)
            continue
        if least >= 0:
            scale = fmpz(1) << least
            part, a, b, c, d = part(step * scale), a * scale, a * scale + b, c * scale, c * scale + d
        pending.append((part(step), a, a + b, c, c + d))
        pending.append((fmpz_poly(part.coeffs()[::-1])(step), b, a + b, d, c + d))


def _value(polynomial: fmpz_poly, point: fmpq, bits: int) -> fmpq:
    """The value to so many bits, and so with its true sign. No rational is a root."""
    for tried in precisions(first=2 * bits + 64):
        with precision(tried):
            ball = at_ball(polynomial, arb(point))
        if ball.rel_accuracy_bits() > bits:
            break
    return midpoint(ball)


def _narrowed(polynomial: fmpz_poly, low: fmpq, high: fmpq, bits: int) -> tuple[fmpq, fmpq]:
    """The secant picks one of 2^gain equal parts. The gain doubles while the signs confirm that, and else halves."""
    rises, gain = _value(polynomial, high, 1) > 0, 2

    def cut(point: fmpq) -> tuple[fmpq, fmpq]:
        return (low, point) if (_value(polynomial, point, 1) > 0) == rises else (point, high)

    while (octaves := (high / low).floor().bit_length()) > 2:
        low, high = cut(low * 2 ** (octaves // 2))
    while (missing := ((high - low) / low * 2**bits).floor().bit_length()) > 0:
        gain = min(gain, missing + 1)
        left, right = (abs(_value(polynomial, end, gain + 4)) for end in (low, high))
        width = (high - low) / 2**gain
        guess = low + width * round(left / (left + right) * 2**gain)
        for point in (guess, guess - width, guess + width):
            low, high = cut(point) if low < point < high else (low, high)
        if high - low > width:
            low, high = cut((low + high) / 2)
        gain = 2 * gain if high - low <= width else max(2, gain // 2)
    return low, high
