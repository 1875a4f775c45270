import pytest

from tests.known import BRANCHING_TEXT, check_claim, check_number, each_spelling

B = "S -> S S [1/3] | 'a' [2/3]"
TERNARY = "S -> S S S [p] | 'a' [1 - p]"


# 16/243 = 0.065843... = 10^-1.1815 = 2^-3.9248 = exp(-2.7205)
@pytest.mark.parametrize(
    ("value", "printed", "status"),
    [
        *each_spelling(
            "16/243", "rounded", "6.58/10^2  6.58*1e-2  10^-2*6.58  10^-1.18  2^{-3.92}  exp(-2.72)  1/15.2"
        ),
        *each_spelling("16/243", "wrong", "6.59/10^2  10^-1.19  2^{-3.93}  exp(-2.73)  1/15  1/15.3  0.2*0.2"),
        *each_spelling("16/243", "undecided", "0.26*0.25"),
        *each_spelling("1/8", "rounded", "1.2/10  1.3/10"),
        *each_spelling("5", "undecided", "1/(1.02 - 1.0)"),
    ],
)
def test_decimals_inside_a_number(value, printed, status):
    assert check_number(value, printed).status == status


@pytest.mark.parametrize(
    ("model", "quantity", "printed", "status"),
    [
        (B, "characteristic_polynomial", "λ - 0.667", "rounded"),
        (B, "characteristic_polynomial", "0.667 - λ", "rounded"),
        (B, "characteristic_polynomial", "λ - 0.666", "wrong"),
        (B, "characteristic_polynomial", "λ - 0.666...", "rounded"),
        (B, "level_generating_function", "0.333*s1^2+0.667", "rounded"),
        (B, "level_generating_function", "0.334*s1^2+0.667", "wrong"),
        (TERNARY, "consistency_region", "p <= 0.333", "rounded"),
        (TERNARY, "consistency_region", "0 < p <= 0.333...", "rounded"),
        (TERNARY, "consistency_region", "p <= 0.334", "wrong"),
        (TERNARY, "consistency_region", "p >= 0.333", "wrong"),
        (TERNARY, "consistency_region", "p < 0.333", "undecided"),
        (BRANCHING_TEXT, "consistency_region", "p < 0.5", "wrong"),
        (BRANCHING_TEXT, "spectral_radius", "0.7*p", "wrong"),
        (BRANCHING_TEXT, "partition", "cases(p <= 0.5: 1, 0.7/p)", "wrong"),
        ("S -> 'a' [1/(3*p)]", "partition", "0.333/p", "undecided"),
        ("S -> 'a' [1/(3*p)]", "partition", "0.334/p", "wrong"),
    ],
)
def test_decimals_inside_a_formula(model, quantity, printed, status):
    result = check_claim(model, quantity, printed, "n = 1" * quantity.startswith("level"))
    assert result.status == status and (result.reason or status != "undecided")
