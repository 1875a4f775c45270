import pytest
from flint import arb, fmpq

from exact.algebra.numbers.balls import endpoints, precision, precisions, working_bits


def test_the_precision_comes_back_after_an_error():
    before = working_bits()
    with pytest.raises(KeyError), precision(before + 100):
        assert working_bits() == before + 100
        raise KeyError
    assert working_bits() == before


def test_precisions_double_until_they_reach_the_most():
    assert list(precisions(100, first=16)) == [16, 32, 64, 128]
    assert list(precisions(64, first=16)) == [16, 32, 64]


def test_the_ends_of_a_ball_surround_its_number():
    with precision(100):
        low, high = endpoints(arb(2).sqrt())
    assert low**2 < 2 < high**2 and high - low < fmpq(1, 2**95)
