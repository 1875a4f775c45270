import pytest
import sympy
from sympy import sqrt

import exact
from exact import parse, probability
from tests.known import BRANCHING, SARKAR_3, SARKAR_5, G, R, binary, has_digits, p, x


def test_the_variable_of_the_polynomial_avoids_parameters():
    assert exact.characteristic_polynomial(binary("x", "1 - x")) == sympy.Symbol("x_2") - 2 * x


def test_the_radius_with_irrational_weights():
    assert exact.spectral_radius(parse("S -> A [1] | 'a' [1]\nA -> S [sqrt(2)]")) == sympy.root(2, 4)
    radius = exact.spectral_radius(parse("S -> A [1] | S [sqrt(3)]\nA -> S [sqrt(2)]"))
    assert not radius.has(exact.CertifiedReal) and exact.compare(radius**2, sqrt(3) * radius + sqrt(2)) == 0


def test_sarkars_grammar_5():
    choices, sites = exact.adjunction_matrices(SARKAR_5)
    assert choices * sites == exact.expectation_matrix(SARKAR_5)
    assert exact.characteristic_polynomial(SARKAR_5) == sympy.expand(x**3 * (x - R(3, 5)) * (x - R(1, 10)))
    test = exact.row_sum_test(SARKAR_5)
    assert (test.powers, [max(sums) for sums in test.row_sums], test.passed) == (
        (1, 2, 4),
        [R(12, 5), R(8, 5), R(367, 625)],
        True,
    )
    assert exact.expected_length(SARKAR_5) == R(31, 9) and has_digits(exact.entropy(SARKAR_5), "5.75998414938582956")
    assert probability(SARKAR_5, "a2 a1") == R(192, 625)
    assert probability(SARKAR_5, "a2 a2 a2 a2 a3 a3 a1") == R(14674176, 30517578125)


def test_level_generating_functions():
    s1, s2, s3, s4, s5 = sympy.symbols("s1:6")
    y = s2 * s3 * s4
    expected = 128 * y**2 * s5 + 512 * y**2 + 704 * y * s5 + 2816 * y + 768 * s5 + 5072
    assert [exact.level_generating_function(SARKAR_5, n) for n in range(3)] == [s1, (4 * y + 1) / 5, expected / 10_000]
    with pytest.raises(exact.LimitExceeded, match="degree"):
        exact.level_generating_function(G, 30)
    assert exact.generating_functions(BRANCHING) == {"S": p * s1**2 + 1 - p}


def test_sarkars_grammar_3():
    assert (exact.spectral_radius(SARKAR_3), exact.partition(SARKAR_3)) == (R(197, 100), R(1, 4851))
    assert not exact.consistency(SARKAR_3).consistent


def test_the_row_sum_test_always_halts():
    outcomes = [exact.row_sum_test(model)[2:] for model in (G, binary("1/2", "1/2"), SARKAR_3)]
    assert outcomes == [(True, True), (False, True), (False, False)]
