"""How `check` reads and judges. F's values are from its equation Z = pZ² + 1 − p."""

import contextlib
import json
import tempfile
from pathlib import Path

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exact
from exact import testing
from exact.algebra.symbolic.printing import exact_text

F = "S -> S S [p] | 'a' [1 - p]"
COIN = "S -> 'a' [p] | 'b' [1 - p]"
MOTZKIN = "M -> 'l' [z] | 'u' M [z] | 'b' M M [z]"
TWO = "S -> S S S [a] | S S [b] | 'x' [1 - a - b]"
FREE = "S -> 'a' [p] | 'b' [q]"
MATRIX = "S -> S A [1/2] | 'a' [1/2]\nA -> S [1/4] | 'a' [3/4]"
SUBCRITICAL = "subcritical = true"
TUNE = 'of = "expected_length"\ntarget = 10\nconditional = true'


def check(model, quantity, printed, more=""):
    model, printed = (json.dumps(text, ensure_ascii=False) for text in (model, printed))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "claims.toml"
        claim = f'[[claim]]\nmodel.text = {model}\nquantity = "{quantity}"\nprinted = {printed}\n{more}'
        path.write_text(claim, encoding="utf-8")
        [result] = exact.check(path)
    return result


def check_number(value, printed):
    return check(f"S -> 'a' [{value}]", "partition", printed)


def each(value, status, spellings):
    return [(value, printed, status) for printed in spellings.split("  ")]


@pytest.mark.parametrize(
    ("value", "printed", "status"),
    [
        *each("16/243", "rounded", "6.58×10^-2  6.58 × 10⁻²  6.58*10^-2  6.58 x 10^-2  6.58·10^{−2}  0,0658  6,58%"),
        *each(
            "16/243", "rounded", r"6.58\times 10^{-2}  $6.58 \cdot 10^{-2}$  \approx 0.066  ≈0.066  ~0.066  6.58\,\%"
        ),
        *each("16/243", "rounded", r"0{,}0658  0.065\,843\,6  0.0658\ldots  6.584…×10^-2  6,584e-2  6.58 E-02  .0658"),
        *each("16/243", "rounded", r"\(\mathbf{0.066}\)  6.58~\%  CertifiedReal(~0.06584)  6.58*10**(-2)  = 0.066"),
        *each("16/243", "wrong", r"6.59×10^-2  6.58×10^2  0,0659  ≈0.067  -0.0658  0  \infty  Infinity  log(0)"),
        *each(
            "16/243", "exact", r"\frac{16}{243}  \dfrac{2^4}{3^{5}}  2⁴/3⁵  ≈16/243  \frac23\left(\frac{8}{81}\right)"
        ),
        *each(
            "16/243", "rounded", r"6.58 × 10−2  0·0658  6·58×10⁻²  {0.0658}  6.58\times{10}^{-2}  6.58\mathrm{e}{-2}"
        ),
        *each("16/243", "undecided", "≈1/15"),
        *each("2/5", "wrong", "0.3...  0.39...  0.41..."),
        *each("2/5", "rounded", "0.3999..."),
        *each("1/6", "exact", r"0.1\overline{6}  |1/3-1/2|  \min(1,1/6)  0,5/3"),
        *each("sqrt(2)/2", "exact", r"\frac{\sqrt{2}}{2}  1/\sqrt2  √2/2  \sqrt[4]{1/4}  CRootOf(2*x**2-1,1)"),
        *each("exp(-1)", "exact", r"e^{-1}  1/E  \exp(-1)"),
        *each("3", "exact", r"\log_2 8  log₂8  \log_{2}(8)  log(8,2)  log(125,5)  3log(0,5)/log(1/2)  \ln 8 * 1/\ln 2"),
        *each("1", "wrong", "log(-2) - log(-1) - log(2) + 1  -sqrt(1-sqrt(2))^2*(1+sqrt(2))"),
        *each("1234567", "exact", r"1,234,567  1\,234\,567  1{,}234{,}567  1.234567×10⁶"),
        *each("1234.4", "rounded", "≈1234  1234..."),
        *each("1234.4", "undecided", "≈1200"),
    ],
)
def test_numbers(value, printed, status):
    assert check_number(value, printed).status == status


def test_dots_after_a_rounded_decimal_are_remarked_on():
    truncated, rounded = check_number("2/3", "0.666..."), check_number("2/3", "0.667...")
    assert (truncated.status, truncated.reason, rounded.status) == ("rounded", "", "rounded")
    assert "does not begin" in rounded.reason


@pytest.mark.parametrize(
    ("model", "quantity", "printed", "more", "status"),
    [
        *[
            (F, "expected_length", infinity, 'set.p = "1/2"', "exact")
            for infinity in ("Infinity", "∞", "+inf", r"$+\infty$")
        ],
        *[
            (F, "characteristic_polynomial", f"{name} - 2p", "", "exact")
            for name in ("λ", "lambda", r"\lambda", "t", "x")
        ],
        (F, "characteristic_polynomial", "λ - p", "", "wrong"),
        (F, "characteristic_polynomial", "sqrt(λ) - p", "", "wrong"),
        (F.replace("[p]", "[x]").replace("- p", "- x"), "characteristic_polynomial", "t - 2x", "set.x = 0.25", "exact"),
        (COIN.replace("p", "x"), "characteristic_polynomial", "x", "model.set.x = 0.25", "exact"),
        (F, "level_generating_function", "p s_1^2 + 1 - p", "n = 1", "exact"),
        (MATRIX, "generating_functions", "s2/4 + 3/4", 'entry = "A"', "wrong"),
        (F, "tune", ["10/19", "0.47"], TUNE, "rounded"),
        (F, "tune", ["0.5", "9/19"], TUNE, "rounded"),
        (F, "tune", ["9/19", "9/19"], TUNE, "wrong"),
        (F, "tune", "[{p: 10/19}, {p: 9/19}]", TUNE, "exact"),
        (FREE, "tune", "p = 1/4", 'of = "partition"\ntarget = "2q"\nset.q = "1/4"', "exact"),
        (FREE, "partition", "p + q + pq - p(1-p)", 'set.q = "1 - p"', "exact"),
        (FREE, "partition", "p + q", 'model.set.q = "1 - p"\nset.p = 0.5', "exact"),
        (FREE, "partition", "p*q", 'set.q = "1 - p"', "wrong"),
        (F, "expected_counts", "1", 'set.p = "1/3"\nentry = "S → S S [p]"', "exact"),
        (F, "partition", "(1 - sqrt(1 - 4*p*(1 - p)))/(2*p)", SUBCRITICAL, "exact"),
        (F, "partition", "(1 - sqrt(1 - 4*p*(1 - p)))/(2*p)", "", "exact"),
        (F, "partition", "(1 + sqrt(1 - 4*p*(1 - p)))/(2*p)", SUBCRITICAL, "wrong"),
        (F, "partition", r"\frac{1 - |1 - 2p|}{2p}", "", "exact"),
        (F, "partition", r"\min(1, \frac{1-p}{p})", "", "exact"),
        (F, "partition", "Piecewise((1, p <= 1/2), ((1 - p)/p, True))", "", "exact"),
        (F, "partition", r"\begin{cases}1 & \text{if } p\le\frac12\\ 1/p-1 & \text{otherwise}\end{cases}", "", "exact"),
        (F, "partition", "(1 - (1 - 2p)^2/sqrt((1 - 2p)^2))/(2p)", "", "exact"),
        (F, "partition", "(1 - 2p)/(2 - 4p) + 1/2", "set.p = 0.5", "exact"),
        (F, "partition", "(1 - p)/(1 - 2p)", "set.p = 0.5", "wrong"),
        (F, "expected_length", "(1 - p)/(1 - 2p)", "set.p = 0.5", "exact"),
        (F, "partition", "cases(p < 1/2: 1)", "", "wrong"),
        (F, "partition", "1/(sqrt((1 - 2p)^2) - 1 + 2p)", SUBCRITICAL, "wrong"),
        (F, "partition", "(1 - 4p)/(1 - 4p + p^2 - p*p)", SUBCRITICAL, "exact"),
        (F, "expected_length", "(1 - p)/sqrt(1 - 4*p*(1 - p))", SUBCRITICAL, "exact"),
        (F, "expected_length", "cases(p <= 1/2: (1 - p)/(1 - 2p), p/(2p - 1))", "conditional = true", "exact"),
        (TWO, "expected_length", "(1 - a - b)/sqrt((1 - 3a - 2b)^2)", SUBCRITICAL, "exact"),
        (MOTZKIN, "partition", "(1 - z - sqrt((1 + z)*(1 - 3*z)))/(2*z)", SUBCRITICAL, "exact"),
        (MOTZKIN, "partition", r"\frac{1 - z - \sqrt{1 + z}\sqrt{1 - 3z}}{2z}", SUBCRITICAL, "exact"),
        (MOTZKIN, "partition", "(1 - z - sqrt((1 + z)*(1 - 3*z)))/(2*z)", "", "wrong"),
        (COIN, "entropy", r"-p\log_2 p - (1 - p)\log_2(1 - p)", "", "exact"),
        (COIN, "entropy", "-p*log2(p) - (1 - p)*log2(p - 1)", "", "wrong"),
        (COIN, "partition", "sqrt(p - 1/1000)^2 + 1001/1000 - p", "", "wrong"),
        (COIN, "partition", "cases(p > 1/2: sqrt(p - 1/2)^2 + 3/2 - p, 1)", "", "exact"),
        (F, "consistency_region", "(p > 0) & (p < 1/2) | Eq(p, 1/2)", "", "exact"),
        (F, "consistency_region", r"p \in (0,\tfrac{1}{2}]", "", "exact"),
        (F, "consistency_region", "p ≤ 0,5", "", "exact"),
        (F, "consistency_region", "~(p >= 1/2)", "", "wrong"),
        (F, "regime", "Sub-critical", SUBCRITICAL, "exact"),
        (F, "regime", "subcritical", "", "wrong"),
        (F, "regime", "cases(p < 1/2: subcritical, p = 1/2: critical, supercritical)", "", "exact"),
        *[
            (MATRIX, "expectation_matrix", printed, "", "exact")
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
        (MATRIX, "expectation_matrix", "[[0.5, 0.25], [0.5, 0]]", "", "wrong"),
    ],
)
def test_formulas(model, quantity, printed, more, status):
    assert check(model, quantity, printed, more).status == status


@pytest.mark.parametrize(
    ("model", "quantity", "printed", "cause"),
    [
        (F, "consistency_region", "q <= 1/2", "'q' that the model lacks"),
        (F, "partition", "1/2p", "above or below"),
        (F, "partition", r"\log 2p", "add brackets"),
        (F, "characteristic_polynomial", "x - 2q", "'q' that the model lacks"),
        (F, "consistent", "maybe", "truth value"),
        (F, "regime", "stable", "not a regime"),
        (MATRIX, "regime", "1", "not a regime"),
        (MATRIX, "partition", "p", "'p' that the model lacks"),
        (MATRIX, "partition", True, "lacks"),
        (MATRIX, "partition", "1,000", "thousands"),
        (MATRIX, "partition", "2·75", "decimals or a product"),
        (MATRIX, "partition", "0.1(6)", "part of the number"),
        (MATRIX, "partition", r"1\frac{1}{2}", "part of the number"),
        (MATRIX, "partition", r"\zeta(2) \pm 1", "unknown function"),
        (MATRIX, "partition", "", "missing"),
        (MATRIX, "expectation_matrix", "[[what]]", "lacks"),
        (MATRIX, "expectation_matrix", "[[0,5,0,5],[0,25,0,0]]", "commas"),
        (MATRIX, "expectation_matrix", "[[1, 2]", "unbalanced"),
    ],
)
def test_what_cannot_be_understood_is_never_wrong(model, quantity, printed, cause):
    with pytest.raises(exact.FormatError, match=f"claims.toml, line 1: .*{cause}"):
        check(model, quantity, printed)


@pytest.mark.parametrize("unit", ["1", "1,", "1 ", " ", "{", "\\", "1{,}", "111\\,", "\\text{", "_{", "1.", "~", "|"])
@pytest.mark.parametrize("quantity", ["partition", "expectation_matrix"])
def test_long_hostile_text_is_refused(unit, quantity):
    with contextlib.suppress(exact.FormatError):
        assert check(MATRIX, quantity, unit * (100_000 // len(unit)) + "é?").status == "undecided"


FRAGMENTS = r"p q x 0 1 2 0,5 - + * / ^ ( ) { } [ ] | , ; & < = ~ % ... oo e log sqrt \frac cases( Eq( min( : in"


@given(
    st.lists(st.sampled_from(FRAGMENTS.split()), max_size=9).map(" ".join),
    st.sampled_from(["partition", "consistent", "regime", "characteristic_polynomial", "expectation_matrix"]),
    st.sampled_from(["", SUBCRITICAL, "set.p = 0.5"]),
)
def test_any_text_gets_a_status_or_a_format_error(printed, quantity, more):
    with contextlib.suppress(exact.FormatError):
        check(F, quantity, printed, more)


@st.composite
def models(draw, factors):
    """A model of any type with one weight scaled. Improper ones have divergent and dead parts."""
    proper = draw(st.booleans())
    model = draw(
        testing.grammars(max_symbols=2, proper=proper)
        | testing.automata(max_states=2, proper=proper)
        | testing.pushdowns(max_states=1, proper=proper)
        | testing.tree_grammars(max_trees=1, proper=proper)
    )
    parts = str(model).split("]")
    assume(len(parts) > 1)
    k = draw(st.integers(0, len(parts) - 2))
    parts[k] += f"*{draw(factors)}"
    return "]".join(parts)


def own_value(model, quantity, **options):
    try:
        value = getattr(exact, quantity)(exact.parse(model), **options)
    except exact.ExactError:
        assume(False)
    return value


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


NUMBERS = st.sampled_from(["partition", "expected_length", "spectral_radius", "entropy"])


@given(models(st.sampled_from(["1", "1e-400", "1e-30", "3", "1e30", "1e400"])), NUMBERS, st.data())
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
    assert check(model, quantity, right).status in ("exact", "rounded")
    assert check(model, quantity, wrong).status == "wrong"
    if (text := exact_text(value)) and value.is_finite:
        assert_same_unless_too_large(check(model, quantity, text))
        assert check(model, quantity, f"({text})*(1 + 1e-40) + 1e-900").status in ("wrong", "undecided")


def assert_same_unless_too_large(result):
    assert result.status == "exact" or "past the limit" in result.reason


@given(models(st.sampled_from(["p", "p*1e-400", "p*1e400", "(1 - p)"])), NUMBERS, st.booleans())
def test_our_own_formulas_pass_and_perturbed_ones_fail(model, quantity, subcritical):
    value = own_value(model, quantity, subcritical=subcritical)
    text, more = exact_text(value), SUBCRITICAL * subcritical
    assume(text and not any(hasattr(part, "is_unevaluated") for part in sympy.preorder_traversal(value)))
    try:
        assert_same_unless_too_large(check(model, quantity, text, more))
        perturbed = check(model, quantity, f"({text}) + p/1000", more)
    except exact.FormatError as error:
        assert "make the model subcritical" in str(error)
    else:
        assert perturbed.status == "wrong" or value.has(sympy.oo, -sympy.oo) or "past the limit" in perturbed.reason


B = "S -> S S [1/3] | 'a' [2/3]"
TERNARY = "S -> S S S [p] | 'a' [1 - p]"


@pytest.mark.parametrize(
    ("model", "values", "printed", "status"),
    [
        (F, 'p = "p/2"', "p", "exact"),
        (F, 'p = "p/2"', "2*p", "wrong"),
        (F, 'p = "1 - p"', "2 - 2*p", "exact"),
        ("S -> S S [p] | 'a' [q]", 'p = "q", q = "p"', "2*q", "exact"),
    ],
)
@pytest.mark.parametrize("key", ["set", "model.set"])
def test_a_name_that_stays_a_parameter_is_not_substituted(model, values, printed, status, key):
    assert check(model, "spectral_radius", printed, f"{key} = {{ {values} }}").status == status


# 16/243 = 0.065843... = 10^-1.1815 = 2^-3.9248 = exp(-2.7205)
@pytest.mark.parametrize(
    ("value", "printed", "status"),
    [
        *each("16/243", "rounded", "6.58/10^2  6.58*1e-2  10^-2*6.58  10^-1.18  2^{-3.92}  exp(-2.72)  1/15.2"),
        *each("16/243", "wrong", "6.59/10^2  10^-1.19  2^{-3.93}  exp(-2.73)  1/15  1/15.3  0.2*0.2"),
        *each("16/243", "undecided", "0.26*0.25"),
        *each("1/8", "rounded", "1.2/10  1.3/10"),
        *each("5", "undecided", "1/(1.02 - 1.0)"),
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
        (F, "consistency_region", "p < 0.5", "wrong"),
        (F, "spectral_radius", "0.7*p", "wrong"),
        (F, "partition", "cases(p <= 0.5: 1, 0.7/p)", "wrong"),
        ("S -> 'a' [1/(3*p)]", "partition", "0.333/p", "undecided"),
        ("S -> 'a' [1/(3*p)]", "partition", "0.334/p", "wrong"),
    ],
)
def test_decimals_inside_a_formula(model, quantity, printed, status):
    result = check(model, quantity, printed, "n = 1" * quantity.startswith("level"))
    assert result.status == status and (result.reason or status != "undecided")


def test_the_other_sign_of_a_characteristic_polynomial():
    result = check(F, "characteristic_polynomial", "2*p - λ")
    assert result.status == "exact" and "det(M − λI)" in result.reason
    # The matrix is [[1/2, 1/2], [1/4, 0]], and both conventions agree in even degree.
    assert check(MATRIX, "characteristic_polynomial", "λ^2 - λ/2 - 1/8").status == "exact"
    assert check(MATRIX, "characteristic_polynomial", "1/8 + λ/2 - λ^2").status == "wrong"


def test_the_limit_counts_in_a_gap_between_cases():
    assert check(F, "partition", "cases(p < 1/2: 1, p > 1/2: 1/p - 1)").status == "exact"
    assert check(F, "partition", "cases(p < 1/3: 1, p > 1/2: 1/p - 1)").status == "wrong"
    assert check(F, "regime", "cases(p < 1/2: subcritical, p > 1/2: supercritical)").status == "wrong"
