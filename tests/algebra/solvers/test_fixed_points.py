import pytest
import sympy
from sympy import oo, sqrt

import exact
from exact import Grammar, Rule, parse, partition
from tests.known import R, binary, close, x


@pytest.mark.parametrize(
    ("text", "mass"),
    [
        ("S -> S S [2/3] | 'a' [1/3]", R(1, 2)),
        ("S -> S S [1] | 'a' [1/4]", R(1, 2)),
        ("S -> S S [1] | 'a' [1]", oo),
        ("S -> S S S [1/2] | 'a' [1/2]", (sqrt(5) - 1) / 2),
        ("S -> S S S S S [1/6] | 'a' [1/2]", sympy.CRootOf(x**5 - 6 * x + 3, 1)),
        ("S -> S [1]", 0),
        ("S -> S [1] | 'a' [1e-50]", oo),
        ("S -> S [1] | S S [1e-60] | A [1e-60]\nA -> S [1e-60] | 'a' [1]", oo),
        ("S -> S S [1/10] | 'a' [12/5]", 4),
        ("S -> A S [1/2] | 'a' [1/2]\nA -> A [1]", R(1, 2)),
        ("S -> S S [sqrt(2)/2] | 'a' [sqrt(2)/4]", sqrt(2) / 2),
        ("S -> S S [sqrt(2)/2] | 'a' [1 - sqrt(2)/2]", sqrt(2) - 1),
        ("S -> A A [1] | 'a' [1/4]\nA -> S S [1] | 'a' [1/4]", R(1, 2)),
        ("S -> A A [sqrt(3)] | 'a' [sqrt(3)/12]\nA -> S [1]", sqrt(3) / 6),
        ("S -> A A [1] | 'a' [1/4 + 1e-80]\nA -> S S [1] | 'a' [1/4]", oo),
        ("S -> S S [1/2] | A [1/2]\nA -> A A [1/2] | B [1/2]\nB -> B B [1/2] | 'a' [1/2]", 1),
    ],
)
def test_masses(text, mass):
    assert partition(parse(text)) == sympy.expand(mass)


def test_a_weight_with_no_closed_form():
    with exact.limits(degree=2):
        weight = partition(parse("S -> S S S S S [1/6] | 'a' [1/2]"))
    grammar = Grammar([Rule("S", ["S", "S"], R(1, 3)), Rule("S", [], weight)])
    assert close(partition(grammar), (3 - (9 - 12 * 0.505501230405525) ** 0.5) / 2)
    assert partition(binary(1, "exp(-1)")) == oo
