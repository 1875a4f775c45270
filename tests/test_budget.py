import pytest

from exact import LimitExceeded
from exact.budget import current_limits, enforce, limits


def test_limits_nest_and_come_back():
    before = current_limits()
    with limits(degree=3), limits(cases=5):
        assert (current_limits().degree, current_limits().cases) == (3, 5)
    assert current_limits() == before


def test_a_size_may_reach_its_limit_but_not_pass_it():
    with limits(rules=7):
        enforce("rules", 7, "{} rules")
        with pytest.raises(LimitExceeded, match="8 rules"):
            enforce("rules", 8, "{} rules")
