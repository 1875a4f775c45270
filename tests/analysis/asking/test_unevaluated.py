import pickle

import sympy

import exact
from exact import parse
from tests.known import R, binary, p


def test_a_branch_with_no_closed_form_is_computed_on_substitution():
    grammar = parse("S -> S S S S S [p] | 'a' [1 - p]")
    for ask in (exact.partition, exact.entropy, lambda g: list(exact.expected_counts(g).values())[1]):
        formula = pickle.loads(pickle.dumps(ask(grammar)))
        assert formula.free_symbols == {p} and formula.subs(p, R(1, 2)) == ask(grammar.subs(p=R(1, 2)))
    assert "partition(p)" in str(exact.partition(grammar)) and "operatorname" in sympy.latex(exact.partition(grammar))


def test_no_closed_form_and_no_value_on_most_of_the_range():
    grammar, point = parse("S -> S S S S S [p] | S S [1/4] | 'a' [1/2]"), {p: R(1, 10)}
    assert exact.surprisals(grammar, "a a")[1].subs(point) == exact.surprisals(grammar.subs(point), "a a")[1]


def test_cases_past_the_limit_stay_unevaluated():
    with exact.limits(cases=3):
        formula = exact.expected_length(binary("p", "1 - p"))
    assert "expected_length(p)" in str(formula) and [formula.subs(p, R(k, 6)) for k in (2, 3, 4)] == [2, sympy.oo, 1]
