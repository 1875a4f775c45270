import pytest
import sympy

import exact
from exact import ModelError, parse, probability, to_grammar
from tests.known import BRANCHING, COUNTER, DEGREE_SEVEN, PARITY, SARKAR_3, binary, equal


def test_renormalize():
    assert exact.renormalize(binary(1, "3/16")) == binary("1/4", "3/4")
    assert exact.renormalize(BRANCHING, subcritical=True) == BRANCHING
    for model in (DEGREE_SEVEN, SARKAR_3, COUNTER):
        reread = parse(str(exact.renormalize(model)))
        assert exact.consistency(reread).proper and exact.consistency(reread).consistent
        assert equal(exact.expected_length(reread), exact.expected_length(model, conditional=True))
    with pytest.raises(ModelError, match="diverge at Big,"):
        exact.renormalize(parse("S -> Big [1]\nBig -> Big Big [1] | 'a' [1]"))


def test_to_grammar_takes_an_automaton():
    assert to_grammar(PARITY) == exact.Grammar(PARITY.rules)


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ("0.333 0.333 0.333", "1/3 1/3 1/3"),
        ("0.666 0.333", "2/3 1/3"),
        ("0.14 0.14 0.71", "1/7 1/7 5/7"),
        ("0.5 0.167 0.167 0.167", "1/2 1/6 1/6 1/6"),
        ("0.333 0.667", "0.333 0.667"),
    ],
)
def test_rationalize(weights, expected):
    def row(text):
        return parse("\n".join(f"S -> '{k}' [{weight}]" for k, weight in enumerate(text.split())))

    assert exact.rationalize(row(weights)) == row(expected)


def test_rationalize_leaves_what_rounding_cannot_explain():
    with pytest.warns(exact.ExactWarning, match="normalize"):
        assert exact.rationalize(binary(0.31, 0.32)) == binary(0.31, 0.32)


def test_normalize_and_trim():
    assert exact.normalize(binary("p", 1)) == binary("p/(1 + p)", "1/(1 + p)")
    assert exact.trim(parse("S -> S [1]")).rules == ()
    idle = exact.Pushdown([*COUNTER.rules, exact.Move("Y", "q", None, [], "q")])
    assert exact.trim(idle) == COUNTER


def test_trees_with_equal_yields_add_up():
    trees = parse("start -> t1 [1/2] | t2 [1/2]\nt1 = (S 'a')\nt2 = (S (A 'a'))")
    assert probability(to_grammar(trees), "a") == 1


@pytest.mark.parametrize("route", ["", "low -> 'a' far [1/4]"], ids=["unreachable", "shadowed"])
def test_renormalizing_back_off_beside_a_divergent_state(route):
    model = parse(f"""%format pfa
        q -> 'a' q [1/4]
        low -> [1/2]
        far -> 'a' far [2] | [1]
        {route}
        %backoff q -> low [1]""")
    proper = exact.renormalize(model)
    assert exact.partition(proper) == 1 and probability(proper, "a") == sympy.Rational(3, 16)
