import sympy
from sympy import oo, sqrt

import exact
from exact import parse, prefix_probability, probability
from tests.known import ABCD, WITH_EMPTY, G, R, binary, log2, p


def test_known_strings():
    assert probability(binary("1 - p", "p"), "a a a") == 2 * p**3 * (1 - p) ** 2
    assert [prefix_probability(binary(0.9, 0.1), ["a"] * k) for k in (1, 2, 3)] == [R(1, 9), R(1, 90), R(19, 9000)]
    assert (probability(WITH_EMPTY, ""), probability(WITH_EMPTY, "a")) == (2 - sqrt(2), sqrt(2) / 4)
    assert probability(G, "a unknown") == prefix_probability(G, "unknown") == 0
    assert probability(binary("2/3", "1/3"), "a", conditional=True) == R(2, 3)
    assert probability(parse("S -> S [1] | 'a' [1]"), "a") == oo


def test_surprisals():
    assert exact.surprisals(binary(0.9, 0.1), "a a") == [0, 1 + log2(5)]
    assert exact.surprisals(G, "a b a") == [0, oo, sympy.nan]
    assert exact.surprisals(ABCD, "a a b b") == [0, log2(3), log2(3) - 1, 0]


def test_accents_match_however_they_are_composed():
    assert (
        probability(parse("S -> 'cafe\u0301' [1]"), "caf\u00e9")
        == probability(parse("S -> 'caf\u00e9'"), "cafe\u0301")
        == 1
    )
