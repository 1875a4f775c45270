"""Hypothesis strategies for small models. Hypothesis is imported only when one is called."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exact.errors import ExactError
from exact.models.automaton import Automaton
from exact.models.grammar import Grammar, Rule
from exact.models.pushdown import Move, Pushdown
from exact.models.syntax.symbols import Terminal
from exact.models.syntax.trees import Tree
from exact.models.tree_grammar import NIL, TreeGrammar


def _hypothesis() -> Any:
    try:
        from hypothesis import strategies
    except ImportError:
        raise ExactError("the strategies need Hypothesis: pip install hypothesis") from None
    return strategies


def _row(draw: Any, choices: list[Any], proper: bool) -> list[tuple[Any, Fraction]]:
    st = _hypothesis()
    unique = list(dict.fromkeys(choices))
    counts = [draw(st.integers(1, 5)) for _ in unique]
    whole = sum(counts) if proper else draw(st.integers(2, 12))
    return [(choice, Fraction(count, whole)) for choice, count in zip(unique, counts)]


def grammars(
    *, max_symbols: int = 3, terminals: Sequence[str] = ("a", "b"), proper: bool = True, empty: bool = True
) -> Any:
    """Grammars with unit cycles, left recursion, useless symbols and, if `empty`, empty rules."""
    st = _hypothesis()

    def build(draw: Any) -> Grammar:
        names = [f"N{k}" for k in range(draw(st.integers(1, max_symbols)))]
        words, rules = st.sampled_from(list(map(Terminal, terminals))), []
        for name in names:
            sides = draw(
                st.lists(
                    st.lists(st.sampled_from(names) | words, min_size=not empty, max_size=3), min_size=1, max_size=3
                )
            )
            sides += [[draw(words)]] * (draw(st.integers(0, 4)) < 4)
            rules += [Rule(name, rhs, weight) for rhs, weight in _row(draw, list(map(tuple, sides)), proper)]
        return Grammar(rules)

    return st.composite(build)()


def automata(
    *, max_states: int = 3, terminals: Sequence[str] = ("a", "b"), proper: bool = True, deterministic: bool = False
) -> Any:
    """Automata. Unless `deterministic`, they may be ambiguous and have empty transitions."""
    st = _hypothesis()

    def build(draw: Any) -> Automaton:
        states = [f"q{k}" for k in range(draw(st.integers(1, max_states)))]
        labels, rules = [(Terminal(word),) for word in terminals] + [()] * (not deterministic), []
        for state in states:
            chosen = draw(st.lists(st.sampled_from(labels), min_size=1, max_size=4, unique=deterministic))
            sides = [(*label, draw(st.sampled_from(states))) for label in chosen] + [()] * (draw(st.integers(0, 3)) < 3)
            rules += [Rule(state, rhs, weight) for rhs, weight in _row(draw, sides, proper)]
        return Automaton(rules)

    return st.composite(build)()


def pushdowns(
    *, max_states: int = 2, max_symbols: int = 2, terminals: Sequence[str] = ("a", "b"), proper: bool = True
) -> Any:
    """Pushdown automata that push up to three symbols."""
    st = _hypothesis()

    def build(draw: Any) -> Pushdown:
        states = [f"q{k}" for k in range(draw(st.integers(1, max_states)))]
        symbols = [f"Z{k}" for k in range(draw(st.integers(1, max_symbols)))]
        outputs, targets, moves = st.sampled_from([*terminals, None]), st.sampled_from(states), []
        pushes = st.lists(st.sampled_from(symbols), max_size=3).map(tuple)
        for top, state in [(top, state) for top in symbols for state in states]:
            sides = [
                *draw(st.lists(st.tuples(outputs, pushes, targets), max_size=2)),
                (draw(outputs), (), draw(targets)),
            ]
            moves += [
                Move(top, state, output, push, target, w) for (output, push, target), w in _row(draw, sides, proper)
            ]
        return Pushdown(moves)

    return st.composite(build)()


def tree_grammars(*, max_trees: int = 2, terminals: Sequence[str] = ("a", "b"), proper: bool = True) -> Any:
    """Lexicalised grammars with up to `max_trees` trees of each kind, substitution and obligatory adjunction."""
    st = _hypothesis()

    def build(draw: Any) -> TreeGrammar:
        initial, auxiliary = (
            [f"{kind}{k}" for k in range(draw(st.integers(1, max_trees)))] for kind in ("alpha", "beta")
        )
        words, rules = st.sampled_from(list(map(Terminal, terminals))), list[Rule]()

        def site(names: list[str], may_skip: bool) -> str:
            name = f"s{len(rules)}"
            choices = [NIL] * may_skip + draw(st.lists(st.sampled_from(names), min_size=1, max_size=2))
            rules.extend(Rule(name, [choice], weight) for choice, weight in _row(draw, choices, proper))
            return name

        def node(core: list[Any]) -> Tree:
            children = list(core)
            for _ in range(draw(st.integers(0, 1))):
                extra = (
                    Tree("S", site=site(initial, False), kind="substitution")
                    if draw(st.integers(0, 4)) == 4
                    else draw(words)
                )
                children.insert(draw(st.integers(0, len(children))), extra)
            return Tree(
                "S",
                children,
                site=site(auxiliary, draw(st.integers(0, 7)) < 7) if draw(st.integers(0, 2)) < 2 else None,
            )

        trees = {}
        for name in initial + auxiliary:
            parts = [node([Tree("S", kind="foot")] * (name in auxiliary)), draw(words)]
            trees[name] = node(parts[:: draw(st.sampled_from([1, -1]))])
        return TreeGrammar(trees, rules)

    return st.composite(build)()
