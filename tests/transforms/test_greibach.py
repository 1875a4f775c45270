from hypothesis import assume, given
from sympy import oo

import exact
from exact import parse, testing, to_gnf
from tests.known import same_strings


@given(testing.grammars(max_symbols=2, proper=False, empty=False))
def test_normal_forms_of_improper_grammars(grammar):
    assume(exact.partition(grammar) != oo)
    assert same_strings(grammar, to_gnf(grammar), 4)


def test_an_improper_but_consistent_grammar_becomes_proper():
    assert exact.consistency(to_gnf(parse("S -> A A [4]\nA -> A A [2/3] | 'a' [1/3]"))).proper
