"""Σ count·log(1/weight), where one count may go with a quotient of several weights, and there may be very many."""

import hashlib
from collections.abc import Sequence

from flint import arb

from exact.algebra.numbers.arithmetic import ONE, ZERO, Value
from exact.algebra.numbers.reals import NUMBERS, Real
from exact.algebra.parameters.logarithms import LogSum, information
from exact.budget import current_limits
from exact.pickles import stored

Places = Sequence[tuple[int, ...]]


def uses_of_weights(counts: Sequence[Value], gained: Places, lost: Places, size: int) -> list[Value]:
    uses: list[Value] = [ZERO] * size
    for count, above, below in zip(counts, gained, lost):
        if count:
            for k in above:
                uses[k] += count
            for k in below:
                uses[k] -= count
    return uses


def enclosed_information(counts: Sequence[Value], weights: Sequence[Value], gained: Places, lost: Places) -> LogSum:
    """One node for the whole sum. Count k goes with the positive weights at `gained[k]` over those at `lost[k]`."""
    return LogSum(((Real(Information(gained, lost), *counts, *weights), Real("exp", ONE)),))


def summed_information(counted: Sequence[tuple[Value, Value]]) -> LogSum:
    """As `information`, but with no term for each weight where there are too many for a closed form."""
    if len(counted) > current_limits().terms and all(isinstance(x, NUMBERS) for pair in counted for x in pair):
        counts, weights = zip(*counted)
        # Powers of one base would merge into one term, so only fractions are counted.
        denominators = {weight.q for weight in weights if hasattr(weight, "q")}
        if len(denominators) > current_limits().terms:
            return enclosed_information(counts, weights, [(k,) for k in range(len(counts))], [()] * len(counts))
    return information(counted)


@stored
class Information:
    """From the counts, and then the weights, to the sum in nats."""

    def __init__(self, gained: Places, lost: Places) -> None:
        self._gained, self._lost = gained, lost

    def __repr__(self) -> str:
        return f"Information({hashlib.blake2b(repr((self._gained, self._lost)).encode(), digest_size=16).hexdigest()})"

    def __call__(self, balls: list[arb]) -> arb:
        logs, result = [weight.log() for weight in balls[len(self._gained) :]], arb(0)
        for count, above, below in zip(balls, self._gained, self._lost):
            cost = -logs[above[0]]
            for k in above[1:]:
                cost -= logs[k]
            for k in below:
                cost += logs[k]
            result += count * cost
        return result
