"""Proved digits of a number."""

import math
from collections.abc import Iterator

from flint import fmpq, fmpz

from exact.algebra.numbers.arithmetic import ONE, Value
from exact.algebra.numbers.balls import endpoints, precision, precisions
from exact.algebra.numbers.reals import Real, enclose
from exact.errors import Undecided
from exact.memory import collector_paused

_TEN = fmpq(10)
# A number that may be zero is called 0 only once it is below 10 to the minus this, and so below every float.
_BELOW_FLOATS = 330


def enclosures(number: Value, digits: int) -> Iterator[tuple[fmpq, fmpq]]:
    """Ever tighter bounds, until the precision that `digits` digits should need is far behind."""
    if isinstance(number, fmpq):
        yield number, number
        return
    needed, most = digits * 10 // 3 + 24, None
    for bits in precisions():
        if bits >= needed:
            with precision(bits):
                ball = enclose(number)
            if ball.is_finite():
                yield endpoints(ball)
            most = most or 2 * needed + (number.affordable_bits() if isinstance(number, Real) else bits)
            if bits >= most and (bits > 4 * _BELOW_FLOATS or not ball.contains(0)):
                return


def magnitude(number: fmpq) -> int:
    """The power of ten of the leading digit."""
    size = abs(number)
    exponent = (size.p.bit_length() - size.q.bit_length()) * 30103 // 100000
    while size < _TEN**exponent:
        exponent -= 1
    while size >= _TEN ** (exponent + 1):
        exponent += 1
    return exponent


@collector_paused()
def rational_bounds(number: Value, digits: int) -> tuple[fmpq, fmpq]:
    """Decimals around a number, less than 10^-digits apart; relatively so too, unless the number may be zero."""
    found = None
    for low, high in enclosures(number, digits):
        if low == high:
            return low, high
        away_from_zero = low * high > 0
        unit = _TEN ** (magnitude(min(abs(low), abs(high), ONE) if away_from_zero else ONE) - digits - 1)
        if high - low < unit:
            found = (low / unit).floor() * unit, (high / unit).ceil() * unit
            if away_from_zero:
                break
    if found is None:
        raise Undecided(f"{digits} digits of a number could not be proved. To try harder, raise the limit 'precision'")
    return found


def rounded(number: fmpq, digits: int) -> fmpq:
    """The number rounded to so many significant digits, with ties to even."""
    if not number:
        return number
    unit = _TEN ** (magnitude(number) + 1 - digits)
    return fmpq(fmpz(round(number / unit))) * unit


@collector_paused()
def nearest_decimal(number: Value, digits: int) -> fmpq:
    """The number, correctly rounded. One that may be a tie or zero is off by less than a unit of the last place."""
    found = None
    for low, high in enclosures(number, digits):
        if rounded(low, digits) == rounded(high, digits):
            return rounded(low, digits)
        if low * high <= 0 and high - low < _TEN ** -max(digits, _BELOW_FLOATS):
            found = fmpq(0)
        elif (high - low) * _TEN ** (digits + 1) < abs(low):
            found = rounded((low + high) / 2, digits)
    if found is None:
        raise Undecided(f"{digits} digits of a number could not be proved. To try harder, raise the limit 'precision'")
    return found


@collector_paused()
def within_bits(number: Value, bits: int) -> fmpq:
    """A fraction whose relative error is below 2^-bits, from the first enclosure that shows one."""
    for low, high in enclosures(number, bits * 3 // 10):
        if low * high > 0 and (high - low) * fmpq(2) ** (bits - 1) < min(abs(low), abs(high)):
            return (low + high) / 2
    return nearest_decimal(number, bits * 31 // 100 + 5)


@collector_paused()
def nearest_float(number: Value) -> float:
    """Python's division of integers is correctly rounded, so the two ends of an enclosure tell."""

    def rounded(end: fmpq) -> float:
        try:
            return int(end.p) / int(end.q) + 0.0
        except OverflowError:
            return math.inf if end > 0 else -math.inf

    for low, high in enclosures(number, 17):
        if rounded(low) == rounded(high):
            return rounded(high)
    raise Undecided("a value is too near the midpoint of two floats to be rounded")


def decimal_text(number: Value, digits: int, *, positional: bool = False) -> str:
    """The number to so many significant digits. Trailing zeros are dropped only if nothing was rounded away."""
    near = nearest_decimal(number, digits)
    if not near:
        return "0"
    exponent = magnitude(near)
    figures = str((abs(near) / _TEN ** (exponent + 1 - digits)).p)
    if isinstance(number, fmpq) and number == near:
        figures = figures.rstrip("0")
    if not positional and not -5 <= exponent < max(digits, 6):
        whole, fraction, suffix = figures[0], figures[1:], f"e{exponent:+03d}"
    elif exponent < 0:
        whole, fraction, suffix = "0", "0" * (-exponent - 1) + figures, ""
    else:
        whole, fraction, suffix = figures[: exponent + 1].ljust(exponent + 1, "0"), figures[exponent + 1 :], ""
    return f"{'-' if near < 0 else ''}{whole}{'.' if fraction else ''}{fraction}{suffix}"
