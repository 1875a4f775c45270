import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given

import exact
from exact import Automaton, Grammar, ModelError, Pushdown, Rule, Terminal, parse, testing
from tests.known import BRANCHING, COUNTER, PARITY, SARKAR_5, G, R, p, q

any_model = testing.grammars(proper=False) | testing.automata() | testing.pushdowns() | testing.tree_grammars()


@given(any_model)
def test_models_print_pickle_and_hash_as_values(model):
    for copy in (parse(str(model)), pickle.loads(pickle.dumps(model))):
        assert copy == model and hash(copy) == hash(model) and str(copy) == str(model)


def test_models_and_rules_cannot_be_changed():
    for thing, name in ((G, "start"), (G.rules[0], "weight"), (G.rules[0], "lhs"), (SARKAR_5.trees["t1"], "label")):
        with pytest.raises(AttributeError):
            setattr(thing, name, "X")


def test_substitution():
    assert BRANCHING.parameters == (p,)
    assert BRANCHING.subs(p="1/3") == BRANCHING.subs({p: Fraction(1, 3)}) == G
    assert BRANCHING.subs(p=q**2).parameters == (q,)
    assert parse("S -> 'a' [p] | 'b' [q]").subs({p: q, q: p}) == parse("S -> 'a' [q] | 'b' [p]")
    assert [rule.weight for rule in BRANCHING.subs(p=0.1).rules] == [R(1, 10), R(9, 10)]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: BRANCHING.subs(p=2), "negative"),
        (lambda: BRANCHING.subs(q=1), "no parameter q"),
        (lambda: parse("S -> 'a' [1/p]").subs(p=0), "division by zero"),
        (lambda: Rule("S", "AB"), "sequence"),
        (lambda: Rule("S", [3]), "neither"),
        (lambda: Rule("S", [], float("inf")), "infinite"),
        (lambda: Rule("S", [], sympy.sin(p)), "cannot be part of a weight"),
        (lambda: Grammar(G.rules, "T"), "start symbol T"),
        (lambda: Automaton(G.rules), "right-linear"),
        (lambda: Automaton(PARITY.rules, backoff=[Rule("even", ["odd"]), Rule("odd", ["even"])]), "circle"),
        (lambda: Pushdown(COUNTER.rules, ("Z", "s")), "no moves"),
        (lambda: exact.partition("S -> 'a'"), "expected a model"),
        (lambda: exact.partition(parse("S -> 'a' [p] | 'b' [-p]")), "no values of the parameters"),
    ],
)
def test_ill_formed_models(make, cause):
    with pytest.raises(ModelError, match=cause):
        make()


def test_notebook_display_escapes_names():
    model = Grammar([Rule("<b>", ["<b>", "<b>", Terminal("<script>")], R(2, 3)), Rule("<b>", [], R(1, 3))])
    for shown in (model._repr_html_(), exact.consistency(model)._repr_html_()):
        assert "<b>" not in shown and "<script>" not in shown and "&lt;b&gt;" in shown
