import pytest
import sympy
from hypothesis import given
from sympy import sqrt

import exact
from exact import ModelError, Terminal, parse, probability, to_cnf, to_gnf, to_shift_reduce, to_top_down
from tests.known import SARKAR_3, WITH_EMPTY, G, R, equal, p, same_strings, small_grammars


def kinds(rule):
    return "".join("t" if isinstance(symbol, Terminal) else "N" for symbol in rule.rhs)


def has_shape(grammar, shapes):
    """An empty rule is allowed on a start symbol that occurs nowhere."""
    fresh_start = not any(grammar.start in rule.rhs for rule in grammar.rules)
    return all(
        kinds(rule) in shapes or (not rule.rhs and rule.lhs == grammar.start and fresh_start) for rule in grammar.rules
    )


@given(small_grammars)
def test_normal_forms_keep_every_string(grammar):
    for convert, shapes in ((to_cnf, {"NN", "t"}), (to_gnf, {"t", "tN", "tNN"})):
        converted = convert(grammar)
        assert has_shape(converted, shapes) and same_strings(grammar, converted)
        assert parse(str(converted)) == converted and str(convert(parse(str(grammar)))) == str(converted)
        if exact.consistency(grammar).consistent:
            assert exact.consistency(converted).proper and exact.consistency(converted).consistent


def test_empty_rules_give_algebraic_weights():
    assert probability(to_cnf(WITH_EMPTY), "a") == sqrt(2) / 4
    for convert in (to_cnf, to_gnf):
        conditioned = convert(WITH_EMPTY, empty=False)
        assert (probability(conditioned, "a"), probability(conditioned, "")) == (sympy.expand((2 + sqrt(2)) / 4), 0)
    assert exact.partition(to_cnf(parse("S -> 'a' [1/8] | [1/2]"), empty=False)) == 1


def test_mixed_rules_and_names_that_could_collide():
    grammar = parse("S -> 'a' S 'b' [1/2] | T_a S0 [1/4] | [1/4]\nT_a -> 'c' [1]\nS0 -> 'c' [1]")
    assert same_strings(grammar, parse(str(to_cnf(grammar))), 4)


@pytest.mark.parametrize("convert", [to_cnf, to_gnf, to_shift_reduce, to_top_down, exact.renormalize])
@pytest.mark.parametrize("point", [R(1, 5), R(1, 2), R(3, 4)])
def test_symbolic_weights_give_formulas(convert, point):
    grammar = parse("S -> S S [p] | 'a' [(1 - p)/2] | [(1 - p)/2]")
    converted = convert(grammar)
    assert parse(str(converted)) == converted
    assert same_strings(converted.subs(p=point), convert(grammar.subs(p=point)), 3)
    assert equal(probability(converted, "a a").subs(p, point), probability(converted.subs(p=point), "a a"))


def test_refusals():
    with pytest.raises(ModelError, match="not context-free"):
        to_cnf(SARKAR_3)
    with pytest.raises(ModelError, match="diverge at S"):
        to_cnf(parse("S -> S [1] | 'a' [1]"))
    with exact.limits(size=5), pytest.raises(exact.LimitExceeded, match=r"about \d+ moves"):
        to_shift_reduce(G)
