import sympy

import exact
from exact import parse
from tests.known import BRANCHING, p


def test_an_infinite_mass_of_empty_strings_adds_nothing_to_the_variance():
    assert exact.length_variance(parse("S -> A [1] | 'a' [1]\nA -> A [1] | [1]")) == 0


def test_lengths_are_catalan():
    expected = [0, *(sympy.catalan(n - 1) * p ** (n - 1) * (1 - p) ** n for n in range(1, 6))]
    assert [sympy.expand(a - b) for a, b in zip(exact.length_distribution(BRANCHING, 5), expected, strict=True)] == [
        0
    ] * 6
