import random

import pytest
from sympy import oo, sqrt

import exact
from exact import CertifiedReal, Grammar, Rule, Terminal, compare, partition
from tests import naive
from tests.known import R, close, nearly_critical


def test_just_inside_the_critical_point():
    gap = R(1, 10**80)
    grammar = Grammar([Rule("S", ["A", "A"]), Rule("S", [], R(1, 4) - gap), Rule("A", ["S"])])
    assert partition(grammar) == R(1, 2) - sqrt(gap)


def test_a_mass_a_hair_below_one():
    grammar = nearly_critical(100)
    mass = partition(grammar)
    assert not exact.consistency(grammar).consistent
    assert isinstance(mass, CertifiedReal) and compare(mass, 1) == -1 and mass < 1
    # To first order the deficit d of X1 satisfies d²/2 = d/5 · 25⁻⁹⁹.
    assert close((1 - mass) * 25**99, 0.4)


@pytest.mark.parametrize(("leaf", "finite"), [(R(1, 3), True), (R(3, 2), False)])
def test_a_large_nonlinear_component(leaf, finite):
    draw, rules = random.Random(1), []
    for k in range(400):
        for _ in range(4):
            rules.append(Rule(f"N{k}", [f"N{(k + 1) % 400}", f"N{draw.randrange(400)}"], R(draw.randint(10, 20), 100)))
        rules.append(Rule(f"N{k}", [Terminal("a")], leaf))
    grammar = Grammar(rules)
    assert close(partition(grammar), naive.masses(grammar)["N0"], 1e-13) if finite else partition(grammar) == oo
