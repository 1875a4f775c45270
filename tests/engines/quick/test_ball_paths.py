import sympy

from exact import bounds, parse, probability, surprisals

LOOP = "%format pfa\nq -> 'a' r [1/3] | [2/3]\nr -> 'b' q [1/2] | r [1/2]"


def test_a_very_long_string_does_not_underflow():
    low, high = bounds(probability(parse(LOOP), "a b " * 5000, digits=20), digits=20)
    assert low <= sympy.Rational(2, 3**5001) <= high < low * (1 + sympy.Rational(1, 10**20))


def test_a_certain_word_has_no_surprisal():
    found = surprisals(parse(LOOP), "a b " * 50, base=3, digits=5)
    assert found[1::2] == [0] * 50
    assert {str(surprisal) for surprisal in found[::2]} == {"CertifiedReal(~1.0000)"}


def test_a_silent_loop_may_diverge():
    assert probability(parse("%format pfa\nq -> q [1] | 'a' q [1/2] | [1]"), "a", digits=5) is sympy.oo
