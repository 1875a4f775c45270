import pytest
from hypothesis import given

import exact
from exact import ModelError, testing
from tests import naive
from tests.known import G


@given(testing.automata())
def test_ambiguity_is_decided(automaton):
    counts = {words: naive.path_counts(automaton, words) for words in naive.strings(3)}
    deterministic = exact.determinize(automaton)
    assert all(naive.path_counts(deterministic, words) == min(count, 1) for words, count in counts.items())
    if exact.is_unambiguous(automaton):
        assert max(counts.values()) <= 1
    else:
        with pytest.raises(ModelError) as refusal:
            exact.transition_counts(G, automaton)
        assert naive.path_counts(automaton, refusal.value.witness, 40) > 1
