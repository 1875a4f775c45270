import pytest

from exact import ExactWarning, parse


def test_sorted_rules_do_not_change_the_start():
    with pytest.warns(ExactWarning, match="start is taken to be ROOT"):
        assert parse("1 NP she\n1 ROOT NP").start == "ROOT"
