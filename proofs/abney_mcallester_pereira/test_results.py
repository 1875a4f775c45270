from pathlib import Path

import sympy
from sympy import Rational as R

import exact
from exact import probability
from tests.naive import strings
from tests.transforms.test_chomsky import has_shape
from tests.transforms.test_pushdown import is_shift_reduce

p, q = sympy.symbols("p q")
FAMILY = exact.parse("S -> S A 'b' [p] | 'a' [1 - p]\nA -> 'a' S [q] | [1 - q]")


def same_strings(first, second, scale=1):
    """As rational functions of the parameters."""
    differences = (
        probability(first, w, subcritical=True) - scale * probability(second, w, subcritical=True)
        for w in strings(4)[1:]
    )
    return all(sympy.cancel(difference) == 0 for difference in differences)


def test_theorem_1():
    machine = exact.shift_reduce_machine(exact.read(Path(__file__).with_name("theorem1.pcfg")))
    coefficient, monomial = (probability(machine, list("acca")) * probability(machine, list("bccb"))).as_coeff_Mul()
    moves = {move.weight: move for move in machine.rules}
    assert len(moves) == len(machine.rules) and coefficient == 1
    rows = {}
    for weight, exponent in monomial.as_powers_dict().items():
        rows.setdefault((moves[weight].top, moves[weight].state), []).append(exponent)
    # By the inequality of means, weights that sum to at most 1 have ∏ wᵉ ≤ ∏ (e/Σe)ᵉ.
    bound = sympy.prod((e / sum(row)) ** e for row in rows.values() for e in row)
    assert bound == R(1, 16) < R(1, 2) * R(1, 2)


def test_theorem_2():
    machine = exact.to_top_down(FAMILY)
    assert all(move.output is None or not move.push for move in machine.rules) and same_strings(machine, FAMILY)


def test_theorem_3():
    machine = exact.parse("Z, s -> 'a' Z Z, s [p] | 'b' , t [1 - p]\nZ, t -> 'b' , t [q] | 'a' , t [1 - q]")
    grammar = exact.to_grammar(machine)
    assert exact.consistency(grammar).proper is True and same_strings(grammar, machine)


def test_theorem_4():
    grammar = exact.parse("S -> 'a' S 'b' [p] | S [q] | [1 - p - q]")
    converted = exact.to_cnf(grammar, empty=False)
    assert has_shape(converted, {"NN", "t"}) and probability(converted, "") == 0
    assert exact.consistency(converted).proper is True and exact.consistency(converted).consistent is True
    assert same_strings(converted, grammar, scale=1 / (1 - (1 - p - q) / (1 - q)))


def test_lemma_5():
    mass = (1 - sympy.sqrt(1 - 4 * p * q)) / (2 * p)
    branch, leaf = (
        rule.weight for rule in exact.renormalize(exact.parse("S -> S S [p] | 'a' [q]"), subcritical=True).rules
    )
    # A derivation with n leaves has n − 1 branchings, so its weight is divided by the mass once.
    assert [sympy.simplify(gap) for gap in (branch - p * mass, leaf - q / mass, branch + leaf - 1)] == [0, 0, 0]


def test_theorem_6():
    converted = exact.to_gnf(FAMILY)
    assert has_shape(converted, {"t", "tN", "tNN"}) and exact.consistency(converted, subcritical=True).proper is True
    assert same_strings(converted, FAMILY)


def test_theorem_7():
    machine = exact.to_shift_reduce(FAMILY)
    assert is_shift_reduce(machine) and same_strings(machine, FAMILY)
