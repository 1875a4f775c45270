import pytest
import sympy

import exact
from exact import parse
from tests.known import equal

E = sympy.exp(-1)


@pytest.mark.parametrize(
    "row",
    [
        "'a' S [exp(-1)] | 'a' [1 - exp(-1)]",
        "'a' S [exp(-1)^2] | 'a' [(1 - exp(-1))*(1 + exp(-1))]",
        "S S [10^(-0.7)] | 'a' [1 - 10^(-0.3)*10^(-0.4)]",
        "S S [1/2] | 'a' [sqrt(2)*exp(-2)] | 'b' [1/2 - sqrt(2)*exp(-2)]",
        "S S S [1/(1 + exp(1))] | 'a' [1/(1 + exp(-1))]",
    ],
)
def test_rows_that_sum_to_one_by_algebra(row):
    model = parse(f"S -> {row}")
    verdict = exact.consistency(model)
    assert verdict.consistent and verdict.proper and exact.partition(model) == 1


def test_values_of_such_a_model():
    assert equal(exact.expected_length(parse("S -> 'a' S [exp(-1)] | 'a' [1 - exp(-1)]")), 1 / (1 - E))


def test_a_row_that_nearly_sums_to_one_is_not_proper():
    assert not exact.consistency(parse("S -> 'a' S [exp(-1)] | 'a' [1 - exp(-1 - 1e-100)]")).proper


def test_reweighted_models_are_proved_proper():
    assert exact.consistency(exact.normalize(parse("S -> S S [10^(-0.7)] | 'a' [10^(-0.2)] | [exp(-3)]"))).consistent
    assert exact.consistency(exact.renormalize(parse("S -> S S [10^(-0.7)] | 'a' [exp(-1)]"))).consistent


def test_the_radius_of_a_cycle_of_exponentials():
    assert exact.spectral_radius(parse("S -> A [exp(1)] | 'a' [1]\nA -> S [exp(-1)]")) == 1
    assert exact.spectral_radius(parse("S -> A [1] | 'a' [1]\nA -> S [exp(-1)]")) == sympy.sqrt(E)
