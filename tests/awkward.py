"""Strategies for models of every type with divergent, dead and duplicate parts, and weights of any size."""

from fractions import Fraction

import sympy
from hypothesis import strategies as st

import exact
from exact import Automaton, Grammar, Move, Pushdown, Rule, Terminal, Tree, TreeGrammar, testing

EXTREMES = ["1e-400", "1e-150", "1e-80", "1e-20", "1e20", "1e400", "1 - 1e-60"]
PLAIN = ["0", "1", "2", "1/2", "1/10"]
IRRATIONAL = ["sqrt(2)/2", "exp(-1)", "1 - exp(-1)", "10^(-0.3)"]


@st.composite
def backoff_automata(draw):
    states = [f"q{k}" for k in range(draw(st.integers(2, 4)))]
    weights, rules = st.sampled_from(["1/4", "1/3", "1/2", "1"]), []
    for state in states:
        for word in draw(st.lists(st.sampled_from(["a", "b", None]), min_size=1, unique=True)):
            rhs = [] if word is None else [Terminal(word), draw(st.sampled_from(states))]
            rules.append(Rule(state, rhs, draw(weights)))
    failures = [
        Rule(state, [draw(st.sampled_from(states[k + 1 :]))], draw(weights))
        for k, state in enumerate(states[:-1])
        if not k or draw(st.booleans())
    ]
    return Automaton(rules, backoff=failures)


@st.composite
def substitution_grammars(draw):
    """Tree grammars that are context-free, in which different trees have the same yield."""
    leaves = st.lists(
        st.sampled_from([Terminal("a"), Terminal("b"), Tree("S", site="s", kind="substitution")]), max_size=2
    )
    trees = {}
    for k, children in enumerate([[Terminal("a")], *draw(st.lists(leaves, max_size=2))]):
        trees[f"flat{k}"], trees[f"deep{k}"] = Tree("S", children), Tree("S", [Tree("A", children)])
    return TreeGrammar(trees, [Rule("s", [name], Fraction(1, len(trees))) for name in trees], "s")


def with_rules(model, rules):
    if isinstance(model, TreeGrammar):
        return TreeGrammar(model.trees, rules, model.start)
    if isinstance(model, Automaton):
        return Automaton(rules, model.start, backoff=model.backoff)
    return type(model)(rules, model.start)


def weighing(rule, weight):
    if isinstance(rule, Move):
        return Move(rule.top, rule.state, rule.output, rule.push, rule.target, weight)
    return Rule(rule.lhs, rule.rhs, weight)


def strange_parts(model):
    """Groups of rules that diverge or are dead, which the start may or may not reach."""
    a = Terminal("a")
    if isinstance(model, TreeGrammar):
        return [[]]
    if isinstance(model, Pushdown):
        top, state = model.start
        loop = [Move("L", state, None, ["L"], state), Move("L", state, None, [], state)]
        return [[], loop, [*loop, Move(top, state, None, ["L"], state)], [Move(top, state, "a", ["D"], state, 0.5)]]
    loop = [Rule("L", [a, "L"], 2), Rule("L", [], 1)]
    if getattr(model, "backoff", None):
        return [[], loop]
    silent = [Rule("E", ["E"]), Rule("E", []), Rule(model.start, ["E"])]
    return [[], loop, [*loop, Rule(model.start, ["L"])], silent, [Rule(model.start, [a, "D"], 0.5), Rule("D", ["D"])]]


@st.composite
def models(draw, factors=(*PLAIN, *EXTREMES, *IRRATIONAL)):
    proper = draw(st.booleans())
    model = draw(
        st.one_of(
            testing.grammars(proper=proper, max_symbols=2),
            testing.automata(proper=proper),
            testing.pushdowns(proper=proper, max_symbols=1),
            testing.tree_grammars(proper=proper, max_trees=1),
            backoff_automata(),
            substitution_grammars(),
        )
    )
    rules = list(model.rules)
    for _ in range(draw(st.integers(0, 2)) if rules else 0):
        k = draw(st.integers(0, len(rules) - 1))
        factor = exact.Rule("S", [], draw(st.sampled_from(factors))).weight
        changed = weighing(rules[k], rules[k].weight * factor)
        is_duplicate = draw(st.integers(0, 3)) == 3
        rules[k : k + 1] = [rules[k], changed] if is_duplicate else [changed]
    return with_rules(model, rules + draw(st.sampled_from(strange_parts(model))))


AWKWARD = [
    ",",
    "#",
    "PRP$",
    "''",
    "``",
    "-NONE-",
    "名詞",
    "->",
    "|",
    "[",
    "a b",
    "ε",
    "%start",
    "\\",
    "'\"",
    "e\u0301",
    "\n",
    "nil",
    "0.5",
    "(",
    "S'",
]


def models_named(name, other):
    yield Grammar([Rule(name, [Terminal(name), other, name], sympy.Rational(1, 3)), Rule(name, [Terminal(other)])])
    yield Automaton([Rule(name, [Terminal(name), other])], backoff=[Rule(other, [other + name + "x"])])
    yield Pushdown([Move(name, other, name, [other, name], name)])
    tree = Tree(name, [Terminal(other), Tree(name, kind="foot")], site=other + "s")
    yield TreeGrammar({"i": Tree(name, site=other + "s"), name + "t": tree}, [Rule(other + "s", [name + "t"])])
