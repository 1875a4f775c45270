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
    SUBCRITICAL,
    assert_same_unless_too_large,
    check_claim,
    own_value,
    scaled_models,
)

COIN = "S -> 'a' [p] | 'b' [1 - p]"
MOTZKIN = "M -> 'l' [z] | 'u' M [z] | 'b' M M [z]"
TWO = "S -> S S S [a] | S S [b] | 'x' [1 - a - b]"
FREE = "S -> 'a' [p] | 'b' [q]"
TUNE = 'of = "expected_length"\ntarget = 10\nconditional = true'


@pytest.mark.parametrize(
    ("model", "quantity", "printed", "more", "status"),
    [
        *[
            (BRANCHING_TEXT, "expected_length", infinity, 'set.p = "1/2"', "exact")
            for infinity in ("Infinity", "∞", "+inf", r"$+\infty$")
        ],
        *[
            (BRANCHING_TEXT, "characteristic_polynomial", f"{name} - 2p", "", "exact")
            for name in ("λ", "lambda", r"\lambda", "t", "x")
        ],
        (BRANCHING_TEXT, "characteristic_polynomial", "λ - p", "", "wrong"),
        (BRANCHING_TEXT, "characteristic_polynomial", "sqrt(λ) - p", "", "wrong"),
        (
            BRANCHING_TEXT.replace("[p]", "[x]").replace("- p", "- x"),
            "characteristic_polynomial",
            "t - 2x",
            "set.x = 0.25",
            "exact",
        ),
        (COIN.replace("p", "x"), "characteristic_polynomial", "x", "model.set.x = 0.25", "exact"),
        (BRANCHING_TEXT, "level_generating_function", "p s_1^2 + 1 - p", "n = 1", "exact"),
        (MATRIX_TEXT, "generating_functions", "s2/4 + 3/4", 'entry = "A"', "wrong"),
        (BRANCHING_TEXT, "tune", ["10/19", "0.47"], TUNE, "rounded"),
        (BRANCHING_TEXT, "tune", ["0.5", "9/19"], TUNE, "rounded"),
        (BRANCHING_TEXT, "tune", ["9/19", "9/19"], TUNE, "wrong"),
        (BRANCHING_TEXT, "tune", "[{p: 10/19}, {p: 9/19}]", TUNE, "exact"),
        (FREE, "tune", "p = 1/4", 'of = "partition"\ntarget = "2q"\nset.q = "1/4"', "exact"),
        (FREE, "partition", "p + q + pq - p(1-p)", 'set.q = "1 - p"', "exact"),
        (FREE, "partition", "p + q", 'model.set.q = "1 - p"\nset.p = 0.5', "exact"),
        (FREE, "partition", "p*q", 'set.q = "1 - p"', "wrong"),
        (BRANCHING_TEXT, "expected_counts", "1", 'set.p = "1/3"\nentry = "S → S S [p]"', "exact"),
        (BRANCHING_TEXT, "partition", "(1 - sqrt(1 - 4*p*(1 - p)))/(2*p)", SUBCRITICAL, "exact"),
        (BRANCHING_TEXT, "partition", "(1 - sqrt(1 - 4*p*(1 - p)))/(2*p)", "", "exact"),
        (BRANCHING_TEXT, "partition", "(1 + sqrt(1 - 4*p*(1 - p)))/(2*p)", SUBCRITICAL, "wrong"),
        (BRANCHING_TEXT, "partition", r"\frac{1 - |1 - 2p|}{2p}", "", "exact"),
        (BRANCHING_TEXT, "partition", r"\min(1, \frac{1-p}{p})", "", "exact"),
        (BRANCHING_TEXT, "partition", "Piecewise((1, p <= 1/2), ((1 - p)/p, True))", "", "exact"),
        (
            BRANCHING_TEXT,
            "partition",
            r"\begin{cases}1 & \text{if } p\le\frac12\\ 1/p-1 & \text{otherwise}\end{cases}",
            "",
            "exact",
        ),
        (BRANCHING_TEXT, "partition", "(1 - (1 - 2p)^2/sqrt((1 - 2p)^2))/(2p)", "", "exact"),
        (BRANCHING_TEXT, "partition", "(1 - 2p)/(2 - 4p) + 1/2", "set.p = 0.5", "exact"),
        (BRANCHING_TEXT, "partition", "(1 - p)/(1 - 2p)", "set.p = 0.5", "wrong"),
        (BRANCHING_TEXT, "expected_length", "(1 - p)/(1 - 2p)", "set.p = 0.5", "exact"),
        (BRANCHING_TEXT, "partition", "cases(p < 1/2: 1)", "", "wrong"),
        (BRANCHING_TEXT, "partition", "1/(sqrt((1 - 2p)^2) - 1 + 2p)", SUBCRITICAL, "wrong"),
        (BRANCHING_TEXT, "partition", "(1 - 4p)/(1 - 4p + p^2 - p*p)", SUBCRITICAL, "exact"),
        (BRANCHING_TEXT, "expected_length", "(1 - p)/sqrt(1 - 4*p*(1 - p))", SUBCRITICAL, "exact"),
        (
            BRANCHING_TEXT,
            "expected_length",
            "cases(p <= 1/2: (1 - p)/(1 - 2p), p/(2p - 1))",
            "conditional = true",
            "exact",
        ),
        (TWO, "expected_length", "(1 - a - b)/sqrt((1 - 3a - 2b)^2)", SUBCRITICAL, "exact"),
        (MOTZKIN, "partition", "(1 - z - sqrt((1 + z)*(1 - 3*z)))/(2*z)", SUBCRITICAL, "exact"),
        (MOTZKIN, "partition", r"\frac{1 - z - \sqrt{1 + z}\sqrt{1 - 3z}}{2z}", SUBCRITICAL, "exact"),
        (MOTZKIN, "partition", "(1 - z - sqrt((1 + z)*(1 - 3*z)))/(2*z)", "", "wrong"),
        (COIN, "entropy", r"-p\log_2 p - (1 - p)\log_2(1 - p)", "", "exact"),
        (COIN, "entropy", "-p*log2(p) - (1 - p)*log2(p - 1)", "", "wrong"),
        (COIN, "partition", "sqrt(p - 1/1000)^2 + 1001/1000 - p", "", "wrong"),
        (COIN, "partition", "cases(p > 1/2: sqrt(p - 1/2)^2 + 3/2 - p, 1)", "", "exact"),
        (BRANCHING_TEXT, "consistency_region", "(p > 0) & (p < 1/2) | Eq(p, 1/2)", "", "exact"),
        (BRANCHING_TEXT, "consistency_region", r"p \in (0,\tfrac{1}{2}]", "", "exact"),
        (BRANCHING_TEXT, "consistency_region", "p ≤ 0,5", "", "exact"),
        (BRANCHING_TEXT, "consistency_region", "~(p >= 1/2)", "", "wrong"),
        (BRANCHING_TEXT, "regime", "Sub-critical", SUBCRITICAL, "exact"),
        (BRANCHING_TEXT, "regime", "subcritical", "", "wrong"),
        (BRANCHING_TEXT, "regime", "cases(p < 1/2: subcritical, p = 1/2: critical, supercritical)", "", "exact"),
        *[
            (MATRIX_TEXT, "expectation_matrix", printed, "", "exact")
            for printed in (
                "[[0,5, 0,5], [0,25, 0]]",
                "[[0,5; 0,5]; [0,25; 0]]",
                "[0.5 0.5; 0.25 0]",
                "[[1/2,1/2],[1/4,0]]",
                "Matrix([[1/2, 1/2], [1/4, 0]])",
                r"\begin{pmatrix} 0{,}5 & \frac12 \\ 0,25 & 0 \\ \end{pmatrix}",
                r"\left[\begin{array}{cc} .5 & .5 \\ .25 & 0 \end{array}\right]",
            )
        ],
        (MATRIX_TEXT, "expectation_matrix", "[[0.5, 0.25], [0.5, 0]]", "", "wrong"),
    ],
)
def test_formulas(model, quantity, printed, more, status):
    assert check_claim(model, quantity, printed, more).status == status


@given(scaled_models(st.sampled_from(["p", "p*1e-400", "p*1e400", "(1 - p)"])), NUMERIC_QUANTITIES, st.booleans())
def test_our_own_formulas_pass_and_perturbed_ones_fail(model, quantity, subcritical):
    value = own_value(model, quantity, subcritical=subcritical)
    text, more = exact_text(value), SUBCRITICAL * subcritical
    assume(text and not any(hasattr(part, "is_unevaluated") for part in sympy.preorder_traversal(value)))
    try:
        assert_same_unless_too_large(check_claim(model, quantity, text, more))
        perturbed = check_claim(model, quantity, f"({text}) + p/1000", more)
    except exact.FormatError as error:
        assert "make the model subcritical" in str(error)
    else:
        assert perturbed.status == "wrong" or value.has(sympy.oo, -sympy.oo) or "past the limit" in perturbed.reason


def test_the_limit_counts_in_a_gap_between_cases():
    assert check_claim(BRANCHING_TEXT, "partition", "cases(p < 1/2: 1, p > 1/2: 1/p - 1)").status == "exact"
    assert check_claim(BRANCHING_TEXT, "partition", "cases(p < 1/3: 1, p > 1/2: 1/p - 1)").status == "wrong"
    assert (
        check_claim(BRANCHING_TEXT, "regime", "cases(p < 1/2: subcritical, p > 1/2: supercritical)").status == "wrong"
    )
