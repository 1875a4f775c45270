from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exact.analysis.about_model.decimal_errors import misses_by_rounding, rounding_errors


def test_half_a_unit_and_then_a_whole_one():
    assert rounding_errors([fmpq(33, 100), fmpq(1, 2)]) == [fmpq(1, 200)] * 2
    assert rounding_errors([fmpq(333, 1000), fmpq(1, 3)]) == [fmpq(1, 1000), 0]


def test_what_rounding_explains():
    assert misses_by_rounding([fmpq(333, 1000)] * 3)
    assert not misses_by_rounding([fmpq(331, 1000)] * 3)
    assert not misses_by_rounding([fmpq(1, 3)] * 2)


@given(st.lists(st.integers(0, 999), min_size=1, max_size=9), st.integers(1, 20), st.integers(-12, 12), st.booleans())
def test_the_short_cut_agrees_with_the_sum_of_all_errors(counts, places, slip, has_tiny):
    unit = 10**places
    row = [fmpq(max(count * unit // (sum(counts) or 1) + slip * (k == 0), 0), unit) for k, count in enumerate(counts)]
    row += [fmpq(1, 10**400), fmpq(1, 3 * unit)] * has_tiny
    assert misses_by_rounding(row) == (abs(sum(row) - 1) <= min(sum(rounding_errors(row)), fmpq(1, 10)))
