import pytest

import exact
from exact import Rule, Terminal
from tests.known import ABCD, COUNTER, R

pytestmark = pytest.mark.filterwarnings("ignore::exact.ExactWarning")


def test_dot_keeps_names_as_text():
    automaton = exact.Automaton([Rule('q"]; x [\\N', [Terminal("&lt;"), "r"], R(1, 2)), Rule("r", [])])
    assert 's0 [label="q\\"]; x [\\\\N", shape=circle]' in exact.to_dot(automaton)
    assert 's0 -> s1 [label="&amp;lt; / 1/2"]' in exact.to_dot(automaton)
    assert [exact.to_dot(drawn).count(" -> ") for drawn in (ABCD, COUNTER, ABCD.trees["t2"])] == [6, 5, 6]
