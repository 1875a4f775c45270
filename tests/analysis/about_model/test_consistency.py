import sympy
from hypothesis import given
from sympy import oo, sqrt

import exact
from exact import consistency, expected_length, parse, partition, testing
from tests.known import BRANCHING, CASES, R, binary, close, p, q, same_formula, x


def test_the_verdict_ignores_what_the_matrix_covers():
    grammar = parse("S -> 'a' [1] | U [0]\nU -> U U [9/10] | 'u' [1/10]")
    assert (consistency(grammar).consistent, consistency(grammar).regime) == (True, "subcritical")
    assert exact.expectation_matrix(grammar) == sympy.Matrix([[0, 0], [0, R(9, 5)]])
    assert (exact.spectral_radius(grammar), exact.characteristic_polynomial(grammar)) == (R(9, 5), x**2 - R(9, 5) * x)
    assert (exact.inside(grammar), exact.outside(grammar)) == ({"S": 1, "U": R(1, 9)}, {"S": 1, "U": 0})


def test_regimes_of_a_parameter():
    assert exact.spectral_radius(BRANCHING) == 2 * p
    assert partition(BRANCHING) == sympy.Piecewise((1, p <= R(1, 2)), ((1 - p) / p, True))
    assert expected_length(BRANCHING, subcritical=True) == (1 - p) / (1 - 2 * p)
    assert [expected_length(BRANCHING).subs(p, R(k, 6)) for k in (2, 3, 4)] == [2, oo, 1]
    assert consistency(BRANCHING).consistent == (p <= R(1, 2))
    assert same_formula(partition(binary("p", "q"), subcritical=True), (1 - sqrt(1 - 4 * p * q)) / (2 * p))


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
