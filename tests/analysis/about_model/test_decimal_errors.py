from flint import fmpq

from exact.analysis.about_model.decimal_errors import misses_by_rounding, rounding_errors


def test_half_a_unit_and_then_a_whole_one():
    assert rounding_errors([fmpq(33, 100), fmpq(1, 2)]) == [fmpq(1, 200)] * 2
    assert rounding_errors([fmpq(333, 1000), fmpq(1, 3)]) == [fmpq(1, 1000), 0]


def test_what_rounding_explains():
    assert misses_by_rounding([fmpq(333, 1000)] * 3)
    assert not misses_by_rounding([fmpq(331, 1000)] * 3)
    assert not misses_by_rounding([fmpq(1, 3)] * 2)
