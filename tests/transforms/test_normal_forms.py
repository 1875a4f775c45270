import pytest
import sympy
from hypothesis import assume, given
from sympy import oo, sqrt

import exact
from exact import (
    ModelError,
    Terminal,
    parse,
    probability,
    testing,
    to_cnf,
    to_gnf,
    to_grammar,
    to_shift_reduce,
    to_top_down,
)
from tests import naive
from tests.known import (
    BRANCHING,
    COUNTER,
    DEGREE_SEVEN,
    PARITY,
    SARKAR_3,
    THEOREM_1,
    WITH_EMPTY,
    G,
    R,
    binary,
    equal,
    p,
)


def kinds(rule):
    return "".join("t" if isinstance(symbol, Terminal) else "N" for symbol in rule.rhs)


def has_shape(grammar, shapes):
    """An empty rule is allowed on a start symbol that occurs nowhere."""
    fresh_start = not any(grammar.start in rule.rhs for rule in grammar.rules)
    return all(
        kinds(rule) in shapes or (not rule.rhs and rule.lhs == grammar.start and fresh_start) for rule in grammar.rules
    )


def is_shift_reduce(pushdown):
    return all(move.push == (() if move.output is None else (move.top, move.state)) for move in pushdown.rules)


def same_strings(first, second, length=5, scale=1):
    strings = naive.strings(length, sorted(first.terminals))
    return all(equal(probability(first, words), scale * probability(second, words)) for words in strings)


grammars = testing.grammars(max_symbols=2) | testing.grammars(max_symbols=3, empty=False)


@given(grammars)
def test_normal_forms_keep_every_string(grammar):
    for convert, shapes in ((to_cnf, {"NN", "t"}), (to_gnf, {"t", "tN", "tNN"})):
        converted = convert(grammar)
        assert has_shape(converted, shapes) and same_strings(grammar, converted)
        assert parse(str(converted)) == converted and str(convert(parse(str(grammar)))) == str(converted)
        if exact.consistency(grammar).consistent:
            assert exact.consistency(converted).proper and exact.consistency(converted).consistent


@given(testing.grammars(max_symbols=2, proper=False, empty=False))
def test_normal_forms_of_improper_grammars(grammar):
    assume(exact.partition(grammar) != oo)
    assert same_strings(grammar, to_gnf(grammar), 4)


@given(grammars)
def test_pushdown_automata_keep_every_string(grammar):
    top_down = to_top_down(grammar)
    assert all(move.output is None or not move.push for move in top_down.rules) and same_strings(grammar, top_down)


@given(testing.grammars(max_symbols=2))
def test_to_shift_reduce_and_back(grammar):
    assume(exact.consistency(grammar).consistent and len(to_gnf(grammar).rules) < 40)
    machine = to_shift_reduce(grammar)
    assert is_shift_reduce(machine) and exact.consistency(machine).proper
    assert same_strings(grammar, machine) and same_strings(grammar, to_grammar(machine))


def test_empty_rules_give_algebraic_weights():
    assert probability(to_cnf(WITH_EMPTY), "a") == sqrt(2) / 4
    for convert in (to_cnf, to_gnf):
        conditioned = convert(WITH_EMPTY, empty=False)
        assert (probability(conditioned, "a"), probability(conditioned, "")) == (sympy.expand((2 + sqrt(2)) / 4), 0)
    assert exact.partition(to_cnf(parse("S -> 'a' [1/8] | [1/2]"), empty=False)) == 1


def test_mixed_rules_and_names_that_could_collide():
    grammar = parse("S -> 'a' S 'b' [1/2] | T_a S0 [1/4] | [1/4]\nT_a -> 'c' [1]\nS0 -> 'c' [1]")
    assert same_strings(grammar, parse(str(to_cnf(grammar))), 4)


def test_an_improper_but_consistent_grammar_becomes_proper():
    assert exact.consistency(to_gnf(parse("S -> A A [4]\nA -> A A [2/3] | 'a' [1/3]"))).proper


def test_theorem_1_grammar():
    machine = to_shift_reduce(THEOREM_1)
    assert is_shift_reduce(machine)
    assert [probability(machine, list(words)) for words in ("acca", "bccb", "accb")] == [R(1, 2), R(1, 2), 0]


@pytest.mark.parametrize("convert", [to_cnf, to_gnf, to_shift_reduce, to_top_down, exact.renormalize])
@pytest.mark.parametrize("point", [R(1, 5), R(1, 2), R(3, 4)])
def test_symbolic_weights_give_formulas(convert, point):
    grammar = parse("S -> S S [p] | 'a' [(1 - p)/2] | [(1 - p)/2]")
    converted = convert(grammar)
    assert parse(str(converted)) == converted
    assert same_strings(converted.subs(p=point), convert(grammar.subs(p=point)), 3)
    assert equal(probability(converted, "a a").subs(p, point), probability(converted.subs(p=point), "a a"))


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


def test_refusals():
    with pytest.raises(ModelError, match="not context-free"):
        to_cnf(SARKAR_3)
    with pytest.raises(ModelError, match="diverge at S"):
        to_cnf(parse("S -> S [1] | 'a' [1]"))
    with exact.limits(size=5), pytest.raises(exact.LimitExceeded, match=r"about \d+ moves"):
        to_shift_reduce(G)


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
