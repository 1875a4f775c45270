import math

import pytest
import sympy
from hypothesis import assume, given
from sympy import oo, sqrt

import exact
from exact import Grammar, ModelError, Rule, Terminal, consistency, entropy, expected_length, parse, partition, testing
from tests import naive
from tests.known import COUNTER, PARITY, G, R, binary, close, log2


def test_subcritical():
    verdict = consistency(G)
    assert (verdict.consistent, verdict.proper, verdict.regime) == (True, True, "subcritical")
    assert (exact.spectral_radius(G), expected_length(G), exact.expected_steps(G)) == (R(2, 3), 2, 3)
    assert entropy(G) == 3 * log2(3) - 2
    assert entropy(G, base="e") == entropy(G, base=sympy.E) == 3 * sympy.log(3) - 2 * sympy.log(2)
    assert exact.length_variance(G) == 6
    assert (exact.inside(G), exact.outside(G)) == ({"S": 1}, {"S": 3})
    assert exact.expected_counts(G) == dict(zip(G.rules, [1, 2]))


def test_critical():
    grammar = binary("1/2", "1/2")
    assert (consistency(grammar).consistent, consistency(grammar).regime, partition(grammar)) == (True, "critical", 1)
    assert expected_length(grammar) == entropy(grammar) == exact.length_variance(grammar) == oo


def test_supercritical():
    grammar = binary("2/3", "1/3")
    assert (consistency(grammar).consistent, exact.spectral_radius(grammar), partition(grammar)) == (
        False,
        R(4, 3),
        R(1, 2),
    )
    assert (expected_length(grammar), expected_length(grammar, conditional=True)) == (1, 2)
    assert entropy(grammar, conditional=True) == entropy(G) and exact.length_variance(grammar, conditional=True) == 6
    assert exact.renormalize(grammar) == G


def test_improper():
    assert (partition(binary(1, "1/4")), expected_length(binary(1, "1/4"))) == (R(1, 2), oo)
    assert entropy(binary(2, "1/8")) == oo
    verdict = consistency(parse("S -> A [2]\nA -> 'a' [1/2]"))
    assert verdict.consistent and not verdict.proper
    for grammar in (binary(1, 1), parse("S -> S [1]")):
        assert not consistency(grammar).consistent
        with pytest.raises(ModelError, match="finite, positive mass"):
            expected_length(grammar, conditional=True)


def test_zero_times_infinity_is_zero():
    grammar = parse("S -> 'a' E [1]\nE -> E E [1/2] | [1/2]")
    assert (expected_length(grammar), exact.length_variance(grammar), exact.expected_steps(grammar)) == (1, 0, oo)
    assert partition(parse("S -> 'a' [1/2] | Big Dead [1/2]\nBig -> Big Big [1] | 'b' [1]\nDead -> Dead [1]")) == R(
        1, 2
    )


def test_an_unproductive_symbol_has_contexts():
    assert exact.outside(parse("S -> A D [1/2] | 'a' [1/2]\nA -> 'a' [1/3]\nD -> D 'd' [1/2]")) == {
        "S": 1,
        "A": 0,
        "D": R(1, 3),
    }


def test_automata_and_pushdown_automata():
    assert (partition(PARITY), expected_length(PARITY), exact.spectral_radius(PARITY)) == (1, 1, sqrt(6) / 6)
    assert exact.termination_probabilities(COUNTER) == {"q": 2 - sqrt(2), "r": sqrt(2) - 1}
    assert consistency(COUNTER).consistent and consistency(COUNTER).proper
    grammar = exact.to_grammar(COUNTER)
    for ask in (exact.expectation_matrix, exact.characteristic_polynomial, exact.spectral_radius, expected_length):
        assert ask(COUNTER) == ask(grammar)


def test_a_chain_of_ten_thousand():
    rules = [Rule(f"N{k}", [Terminal("a"), f"N{k + 1}"]) for k in range(10_000)]
    grammar = Grammar([*rules, Rule("N10000", [], R(1, 2)), Rule("N10000", ["N0"], R(1, 2))])
    assert consistency(grammar).consistent and (expected_length(grammar), entropy(grammar)) == (20_000, 2)
    assert close(exact.spectral_radius(grammar), 0.5 ** (1 / 10_001), 1e-14)


def test_a_result_of_a_hundred_thousand_digits():
    rules = [Rule(f"N{k}", [f"N{k + 1}"] * 10) for k in range(5)]
    assert partition(Grammar([*rules, Rule("N5", [], R(1, 10))])) == R(1, 10**100_000)


@given(testing.grammars() | testing.grammars(proper=False))
def test_expectations_agree_with_iteration(grammar):
    masses = naive.masses(grammar)
    assume(masses is not None)
    assert all(close(mass, masses[name]) for name, mass in exact.inside(grammar).items())
    assert consistency(grammar).consistent == (abs(masses[grammar.start] - 1) < 1e-11)
    lengths = naive.expectation(grammar, lambda rule: sum(isinstance(s, Terminal) for s in rule.rhs))
    bits = naive.expectation(grammar, lambda rule: -math.log2(rule.weight))
    assume(lengths and bits and max(lengths[1], bits[1]) < 1000)
    assert close(expected_length(grammar), lengths[0], 1e-3) and close(entropy(grammar), bits[0], 1e-3)
    assert close(exact.length_variance(grammar) + expected_length(grammar) ** 2, lengths[1], 1e-2)
