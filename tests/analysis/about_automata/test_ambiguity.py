from hypothesis import assume, given

import exact
from exact import Rule, testing
from exact.analysis.about_automata.ambiguity import is_proved_unambiguous
from tests import naive


@given(testing.grammars(empty=False))
def test_a_grammar_that_is_called_unambiguous_has_one_parse_for_each_string(grammar):
    assume(is_proved_unambiguous(grammar))
    counting = (
        exact.Grammar(Rule(rule.lhs, rule.rhs) for rule in exact.trim(grammar).rules)
        if exact.partition(grammar)
        else None
    )
    assert counting is None or set(naive.string_weights(counting, 6).values()) <= {1}
