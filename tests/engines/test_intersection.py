import pytest
from hypothesis import assume, given

import exact
from exact import Automaton, LimitExceeded, Rule, Terminal, parse, testing
from tests import naive
from tests.known import G, close


@given(testing.grammars(max_symbols=2), testing.automata(max_states=2, deterministic=True))
def test_intersection_agrees_with_the_naive_construction(grammar, automaton):
    reference = naive.bar_hillel(grammar, automaton)
    masses = naive.masses(reference)
    assume(masses is not None)
    crossed = exact.intersect(grammar, automaton)
    assert crossed == exact.trim(crossed) == parse(str(crossed))
    assert close(exact.partition(crossed), masses["start"]) and close(
        exact.acceptance_probability(grammar, automaton), masses["start"]
    )
    counts = {rule.lhs: count for rule, count in exact.expected_counts(reference).items()}
    for rule, count in exact.transition_counts(grammar, automaton).items():
        assert (
            not rule.rhs
            or count == counts[repr((rule.lhs, *rule.rhs))]
            or close(count - counts[repr((rule.lhs, *rule.rhs))], 0)
        )


def test_a_huge_intersection_is_refused():
    cycle = Automaton([*(Rule(f"q{k}", [Terminal("a"), f"q{(k + 1) % 400}"]) for k in range(400)), Rule("q0", [])])
    with pytest.raises(LimitExceeded, match="intersection"):
        exact.intersect(G, cycle)
