import pytest
from flint import arb, fmpq

from exact.algebra.numbers.balls import endpoints, precision
from exact.algebra.solvers.perron import bracket, enclosed_root
from tests.known import ring


def test_the_bracket_at_ones_is_the_range_of_row_sums():
    low, high, _ = bracket([{0: arb(1), 1: arb(2)}, {0: arb(3), 1: arb(4)}], [arb(1), arb(1)])
    assert (float(low), float(high)) == pytest.approx((3, 7))


@pytest.mark.parametrize("rows", [ring(12, fmpq(2, 3)), [{1: fmpq(4, 9)}, {0: fmpq(1)}]], ids=["aperiodic", "periodic"])
def test_a_known_root_is_enclosed_tightly(rows):
    with precision(200):
        low, high = endpoints(enclosed_root(rows).ball())
    assert low <= fmpq(2, 3) <= high and high - low < fmpq(1, 2**150)
