"""How far a row of decimal weights may be from the numbers that they were rounded from."""

from flint import fmpq

from exact.algebra.numbers.arithmetic import ONE, ZERO
from exact.algebra.numbers.digits import magnitude

_FLOAT_ERROR = fmpq(1, 2**51)


def _places(weight: fmpq) -> int | None:
    """The decimal places of a weight, if it has finitely many."""
    if pow(10, weight.q.bit_length(), int(weight.q)):
        return None
    twos = (int(weight.q) & -int(weight.q)).bit_length() - 1
    return max(twos, round(((weight.q >> twos).bit_length() - 0.5) / 2.321928094887362))


def rounding_errors(weights: list[fmpq]) -> list[fmpq]:
    """Half a unit in the last place of each weight; a whole one from three places on, as people also truncate.

    Trailing zeros are not kept, so the row's longest weight sets the precision, in places or in significant digits.
    """
    places = [_places(weight) if weight else None for weight in weights]
    decimals = [(weight, count) for weight, count in zip(weights, places) if count is not None]
    most_places = max((count for _, count in decimals), default=0)
    if not most_places:
        return [ZERO] * len(weights)
    most_digits = max(count + magnitude(weight) + 1 for weight, count in decimals)
    share = ONE if most_digits >= 3 else fmpq(1, 2)
    return [
        ZERO
        if count is None
        else max(share * fmpq(10) ** max(-most_places, magnitude(weight) + 1 - most_digits), weight * _FLOAT_ERROR)
        for weight, count in zip(weights, places)
    ]


def misses_by_rounding(weights: list[fmpq]) -> bool:
    miss = abs(sum(weights, -ONE))
    return bool(miss <= min(sum(rounding_errors(weights), ZERO), fmpq(1, 10)))
