"""Ball arithmetic: the working precision, and exact views of a ball."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from flint import arb, ctx, fmpq, fmpz

from exact.budget import enforce
from exact.threads import LOCK

FIRST_PRECISION = 128


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def working_bits() -> int:
    return int(ctx.prec)


def precisions(most: int | None = None, first: int = FIRST_PRECISION) -> Iterator[int]:
    """Doubling precisions, up to the first one that reaches `most`."""
    for doublings in count():
        yield first << doublings
        if most is not None and first << doublings >= most:
            return


def power_of_two(exponent: int) -> arb:
    return arb(2) ** exponent


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    shift = int(exponent)
    if abs(shift) > 100_000:
        enforce("exponent", abs(shift) // 100, "a number is as costly as one of {} digits")
    return fmpq(mantissa << shift) if shift >= 0 else fmpq(mantissa, fmpz(1) << -shift)


def endpoints(ball: arb) -> tuple[fmpq, fmpq]:
    middle, radius = midpoint(ball), midpoint(ball.rad())
    return middle - radius, middle + radius
