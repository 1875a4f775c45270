"""How `check` judges a value of each kind. The branching grammar's values are from Z = pZ² + 1 − p."""

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exact
from exact.algebra.symbolic.printing import exact_text
from tests.known import (
    BRANCHING_TEXT,
    MATRIX_TEXT,
    NUMERIC_QUANTITIES,
    assert_same_unless_too_large,
    check_claim,
    own_value,
    scaled_models,
)


def decimal_spellings(digits, exponent):
    """Of the number digits × 10^exponent."""
    head, tail = str(digits)[0], str(digits)[1:]
    power = exponent + len(tail)
    raised = str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return [
        f"{head}.{tail}e{power}",
        f"≈{head},{tail} × 10{raised}",
        f"{head}.{tail} x 10^{power}",
        rf"$\approx {head}{{,}}{tail} \cdot 10^{{{power}}}$",
        rf"{head}.{tail}\ldots\times10^{{{power + 2}}}\,\%",
    ]


@given(scaled_models(st.sampled_from(["1", "1e-400", "1e-30", "3", "1e30", "1e400"])), NUMERIC_QUANTITIES, st.data())
def test_our_own_numbers_pass_and_perturbed_ones_fail(model, quantity, data):
    value = own_value(model, quantity)
    if value is sympy.oo or value is -sympy.oo or value == 0:
        right = data.draw(st.sampled_from([str(value), sympy.latex(value), sympy.pretty(value, use_unicode=True)]))
        wrong = "1.5"
    else:
        try:
            low, _ = exact.bounds(value, digits=30)
        except exact.Undecided:
            assume(False)
        mantissa, _, exponent = f"{sympy.Float(abs(low), 40):.5e}".partition("e")
        digits, k = int(mantissa.replace(".", "")), data.draw(st.integers(0, 4))
        right, wrong = (decimal_spellings(digits + shift, int(exponent) - 5)[k] for shift in (0, 2))
        if low < 0:
            right, wrong = ("-" + text.lstrip("≈$").removeprefix(r"\approx") for text in (right, wrong))
    assert check_claim(model, quantity, right).status in ("exact", "rounded")
    assert check_claim(model, quantity, wrong).status == "wrong"
    if (text := exact_text(value)) and value.is_finite:
        assert_same_unless_too_large(check_claim(model, quantity, text))
        assert check_claim(model, quantity, f"({text})*(1 + 1e-40) + 1e-900").status in ("wrong", "undecided")


@pytest.mark.parametrize(
    ("model", "values", "printed", "status"),
    [
        (BRANCHING_TEXT, 'p = "p/2"', "p", "exact"),
        (BRANCHING_TEXT, 'p = "p/2"', "2*p", "wrong"),
        (BRANCHING_TEXT, 'p = "1 - p"', "2 - 2*p", "exact"),
        ("S -> S S [p] | 'a' [q]", 'p = "q", q = "p"', "2*q", "exact"),
    ],
)
@pytest.mark.parametrize("key", ["set", "model.set"])
def test_a_name_that_stays_a_parameter_is_not_substituted(model, values, printed, status, key):
    assert check_claim(model, "spectral_radius", printed, f"{key} = {{ {values} }}").status == status


def test_the_other_sign_of_a_characteristic_polynomial():
    result = check_claim(BRANCHING_TEXT, "characteristic_polynomial", "2*p - λ")
    assert result.status == "exact" and "det(M − λI)" in result.reason
    # The matrix is [[1/2, 1/2], [1/4, 0]], and both conventions agree in even degree.
    assert check_claim(MATRIX_TEXT, "characteristic_polynomial", "λ^2 - λ/2 - 1/8").status == "exact"
    assert check_claim(MATRIX_TEXT, "characteristic_polynomial", "1/8 + λ/2 - λ^2").status == "wrong"
