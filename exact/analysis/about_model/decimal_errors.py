"""How far a row of decimal weights may be from the numbers that they were rounded from."""

from collections import defaultdict

from flint import fmpq, fmpz

from exact.algebra.numbers.arithmetic import ONE, ZERO
from exact.algebra.numbers.digits import magnitude

_FLOAT_ERROR = fmpq(1, 2**51)


def _places(weight: fmpq) -> int | None:
    """The decimal places of a weight, if it has finitely many."""
    if pow(10, weight.q.bit_length(), int(weight.q)):
        return None
    twos = (int(weight.q) & -int(weight.q)).bit_length() - 1
    return max(twos, round(((weight.q >> twos).bit_length() - 0.5) / 2.321928094887362))


def _precision(decimals: list[tuple[fmpq, int]]) -> tuple[int, int, fmpq]:
    """The most places and significant digits among weights with their places, and the share of a unit to allow."""
    most_digits = max(count + magnitude(weight) + 1 for weight, count in decimals)
    return max(count for _, count in decimals), most_digits, ONE if most_digits >= 3 else fmpq(1, 2)


def rounding_errors(weights: list[fmpq]) -> list[fmpq]:
    """Half a unit in the last place of each weight; a whole one from three places on, as people also truncate.

    Trailing zeros are not kept, so the row's longest weight sets the precision, in places or in significant digits.
    """
    places = [_places(weight) if weight else None for weight in weights]
    if not any(places):
        return [ZERO] * len(weights)
    most_places, most_digits, share = _precision([(w, count) for w, count in zip(weights, places) if count is not None])
    return [
        ZERO
        if count is None
        else max(share * fmpq(10) ** max(-most_places, magnitude(weight) + 1 - most_digits), weight * _FLOAT_ERROR)
        for weight, count in zip(weights, places)
    ]


def _least_total_error(groups: list[list[fmpq]], sums: list[fmpq]) -> fmpq:
    """A lower bound on the sum of `rounding_errors`, from the positive weights grouped by their denominators."""
    places = {k: count for k, group in enumerate(groups) if (count := _places(group[0])) is not None}
    if not any(places.values()):
        return ZERO
    most_places, most_digits, share = _precision([(max(groups[k]), count) for k, count in places.items()])
    absolute = share * sum(len(groups[k]) for k in places) / fmpq(10) ** most_places
    return max(absolute, sum((sums[k] for k in places), ZERO) * max(share / fmpq(10) ** most_digits, _FLOAT_ERROR))


def misses_by_rounding(weights: list[fmpq]) -> bool:
    """A long row has few denominators, and they nearly always settle this without a look at each weight's digits."""
    by_denominator: defaultdict[fmpz, list[fmpq]] = defaultdict(list)
    for weight in filter(None, weights):
        by_denominator[weight.q].append(weight)
    groups = list(by_denominator.values())
    sums = [sum(group, ZERO) for group in groups]
    miss = abs(sum(sums, -ONE))
    if miss > fmpq(1, 10):
        return False
    return bool(miss <= _least_total_error(groups, sums) or miss <= sum(rounding_errors(weights), ZERO))
