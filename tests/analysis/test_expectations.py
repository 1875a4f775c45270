import math

import pytest
import sympy
from hypothesis import assume, given
from sympy import oo, sqrt

import exact
from exact import Grammar, ModelError, Rule, Terminal, consistency, entropy, expected_length, parse, partition, testing
from tests import naive
from tests.known import BRANCHING, CASES, COUNTER, PARITY, G, R, binary, close, log2, p, q, same_formula, x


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


def test_the_verdict_ignores_what_the_matrix_covers():
    grammar = parse("S -> 'a' [1] | U [0]\nU -> U U [9/10] | 'u' [1/10]")
    assert (consistency(grammar).consistent, consistency(grammar).regime) == (True, "subcritical")
    assert exact.expectation_matrix(grammar) == sympy.Matrix([[0, 0], [0, R(9, 5)]])
    assert (exact.spectral_radius(grammar), exact.characteristic_polynomial(grammar)) == (R(9, 5), x**2 - R(9, 5) * x)
    assert (exact.inside(grammar), exact.outside(grammar)) == ({"S": 1, "U": R(1, 9)}, {"S": 1, "U": 0})


def test_an_unproductive_symbol_has_contexts():
    assert exact.outside(parse("S -> A D [1/2] | 'a' [1/2]\nA -> 'a' [1/3]\nD -> D 'd' [1/2]")) == {
        "S": 1,
        "A": 0,
        "D": R(1, 3),
    }


def test_regimes_of_a_parameter():
    assert exact.spectral_radius(BRANCHING) == 2 * p
    assert partition(BRANCHING) == sympy.Piecewise((1, p <= R(1, 2)), ((1 - p) / p, True))
    assert expected_length(BRANCHING, subcritical=True) == (1 - p) / (1 - 2 * p)
    assert [expected_length(BRANCHING).subs(p, R(k, 6)) for k in (2, 3, 4)] == [2, oo, 1]
    assert consistency(BRANCHING).consistent == (p <= R(1, 2))
    assert same_formula(partition(binary("p", "q"), subcritical=True), (1 - sqrt(1 - 4 * p * q)) / (2 * p))


def test_the_variable_of_the_polynomial_avoids_parameters():
    assert exact.characteristic_polynomial(binary("x", "1 - x")) == sympy.Symbol("x_2") - 2 * x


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


@given(testing.pushdowns())
def test_pushdown_masses_agree_with_the_textbook_construction(pushdown):
    masses = naive.masses(naive.pushdown_as_grammar(pushdown))
    assume(masses is not None)
    assert close(partition(pushdown), masses["start"])
    assert consistency(pushdown).consistent == (abs(masses["start"] - 1) < 1e-11)


def test_an_infinite_mass_of_empty_strings_adds_nothing_to_the_variance():
    assert exact.length_variance(parse("S -> A [1] | 'a' [1]\nA -> A [1] | [1]")) == 0


def test_a_pushdown_automaton_halts_though_its_masses_have_no_closed_form():
    machine = exact.read(CASES / "grammars/halts.ppda")
    assert consistency(machine).consistent and partition(machine) == 1
    assert close(sum(exact.termination_probabilities(machine).values()), 1)
    assert consistency(exact.to_grammar(machine)).consistent


@given(testing.pushdowns(max_states=3))
def test_a_pushdown_automaton_that_mostly_pops_is_consistent(machine):
    # With weight 3 more on each row's last move, which pops, the stack shrinks on average.
    pops = {(move.top, move.state): move for move in machine.rules if not move.push}.values()
    extra = [exact.Move(move.top, move.state, move.output, (), move.target, 3) for move in pops]
    with exact.limits(degree=2):
        assert partition(exact.normalize(exact.Pushdown([*machine.rules, *extra]))) == 1


def test_the_proof_of_halting_does_not_pass_a_machine_that_leaks():
    text = (CASES / "grammars/halts.ppda").read_text().replace("'b' , r [4/5]", "'b' , r [4/5 - 1e-60] | W, r [1e-60]")
    for leak in ("", "W, r -> W, r [1]", "W, r -> W W, r [2/3] | , r [1/3]"):
        with exact.limits(degree=2):
            assert not consistency(parse(f"{text}\n{leak}")).consistent


def test_the_radius_with_irrational_weights():
    assert exact.spectral_radius(parse("S -> A [1] | 'a' [1]\nA -> S [sqrt(2)]")) == sympy.root(2, 4)
    radius = exact.spectral_radius(parse("S -> A [1] | S [sqrt(3)]\nA -> S [sqrt(2)]"))
    assert not radius.has(exact.CertifiedReal) and exact.compare(radius**2, sqrt(3) * radius + sqrt(2)) == 0
