from fractions import Fraction

from exact import Rule, Terminal, parse


def test_duplicates_add_up_and_order_is_of_definition():
    grammar = parse("S -> B A [0.1] | 'S' [0.5]\nA -> 'a' [1]\nB -> 'b' [1]\nS -> B A [0.4]")
    assert grammar.nonterminals == ("S", "A", "B")
    assert grammar.rules[:2] == (Rule("S", ["B", "A"], Fraction(1, 2)), Rule("S", [Terminal("S")], 0.5))
