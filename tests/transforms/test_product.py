from hypothesis import given

import exact
from exact import testing
from tests import naive
from tests.known import close


@given(
    testing.automata() | testing.tree_grammars(max_trees=1) | testing.pushdowns(max_states=1),
    testing.automata(max_states=2),
)
def test_intersection_keeps_the_accepted_strings(model, automaton):
    crossed = exact.intersect(model, automaton)
    for words in naive.strings(3):
        expected = exact.probability(model, words) * min(1, naive.path_counts(automaton, words))
        assert close(exact.probability(crossed, words) - expected, 0, 1e-14)
