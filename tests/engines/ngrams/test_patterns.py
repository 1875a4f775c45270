from flint import fmpq

from exact import parse
from exact.engines.ngrams.patterns import FIRST, LAST, ONLY, Patterns, rules_of
from exact.models.interface import reduce


def test_an_empty_part_lets_its_neighbour_reach_the_edge():
    system = reduce(parse("S -> A 'b' [1]\nA -> 'a' [1/3] | [2/3]")).useful
    found = Patterns(system, rules_of(system))
    assert found.edges(FIRST, 1)[0] == {(1,): 1, ("b",): fmpq(2, 3)}
    assert found.edges(LAST, 1)[0] == {("b",): 1}
    assert found.edges(ONLY, 2)[0] == {(1, "b"): 1, ("b",): fmpq(2, 3)}
    assert found.followers(1, 1)[1] == {("b",): 1}
    assert found.words(0)["a"] == fmpq(1, 3)
