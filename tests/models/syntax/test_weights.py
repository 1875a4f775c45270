import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact
from exact import ExactError, Grammar, Rule, parse
from tests.known import R


def test_huge_numbers_are_written_and_read():
    grammar = Grammar([Rule("S", [], R(1, 3**250_000))])
    assert parse(str(grammar)) == grammar


formulas = st.recursive(
    st.sampled_from(["p", "q", "2", "3", "0.5", "10^(-0.3)", "exp(-2)", "sqrt(2)", "root(x^3 - 5, 0)"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "-"]), inner)
        | st.builds("({})^{}".format, inner, st.integers(-2, 3))
        | st.builds("cases(p < 1/2 or q = 1 and p > 2: {}, {})".format, inner, inner)
    ),
    max_leaves=6,
)


@given(formulas)
def test_accepted_weights_round_trip(text):
    try:
        grammar = parse(f"S -> 'a' [{text}]")
    except ExactError:
        return
    assert parse(str(grammar)) == grammar


@pytest.mark.parametrize("text", ["S -> S S S S [p] | 'a' [1/2]", "S -> S S [1/5] | S S S [1/9] | 'a' [exp(-1)]"])
def test_a_printed_weight_without_a_closed_form_is_refused_with_the_reason(text):
    with pytest.raises(exact.FormatError, match="line 1: this value has no closed form"):
        exact.parse(str(exact.renormalize(exact.parse(text))))
