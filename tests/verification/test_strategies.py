from hypothesis import given

from exact import Terminal
from exact.verification.strategies import automata, grammars


@given(grammars(max_symbols=2, terminals=["x"], empty=False))
def test_grammars_keep_to_their_options(grammar):
    assert len(grammar.nonterminals) <= 2 and set(grammar.terminals) <= {"x"}
    assert all(rule.rhs for rule in grammar.rules)
    for name in {rule.lhs for rule in grammar.rules}:
        assert sum(rule.weight for rule in grammar.rules if rule.lhs == name) == 1


@given(automata(deterministic=True))
def test_a_deterministic_automaton_has_one_rule_for_a_state_and_word(automaton):
    firsts = [(rule.lhs, rule.rhs[:1]) for rule in automaton.rules]
    assert len(set(firsts)) == len(firsts)
    assert all(isinstance(rule.rhs[0], Terminal) for rule in automaton.rules if rule.rhs)
