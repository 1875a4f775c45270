"""Weighted context-free grammars."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from itertools import chain
from typing import TYPE_CHECKING, TypeAlias, cast

import sympy
from flint import fmpq

from exact.algebra.symbolic.from_sympy import Converter
from exact.errors import ModelError
from exact.models.held_weights import checked
from exact.models.model import Model
from exact.models.reduction import Reduction
from exact.models.rules import Weighted, merged, rule_value, rules_from
from exact.models.syntax.symbols import Terminal, backquoted, name_text, symbol_text
from exact.models.syntax.trees import Tree
from exact.models.syntax.weights import WeightLike, weight_text
from exact.models.yields import Origin, Parts, Production, Term, children_of, monomial
from exact.threads import cached_property

if TYPE_CHECKING:
    from exact.models.automaton import Automaton

RightSide: TypeAlias = tuple[str | Terminal, ...]
RuleShape: TypeAlias = tuple[str, RightSide]


class Rule(Weighted):
    """`lhs -> rhs [weight]`. In `rhs` a string is a nonterminal. The weight is a number, a formula or its text.

    >>> print(Rule("S", [Terminal("a"), "S"], 0.1))
    S -> 'a' S [1/10]
    """

    __slots__ = ()
    _fields: RuleShape

    def __init__(self, lhs: str, rhs: Iterable[str | Terminal], weight: WeightLike = 1) -> None:
        if isinstance(rhs, str | Terminal):
            raise ModelError(f"a rule's right side is a sequence of symbols: write [{rhs!r}]")
        symbols = tuple(rhs)
        for symbol in (lhs, *symbols):
            if not isinstance(symbol, str) and not (isinstance(symbol, Terminal) and isinstance(symbol.name, str)):
                raise ModelError(f"{symbol!r} is neither a string, for a nonterminal, nor a Terminal")
        if not isinstance(lhs, str):
            raise ModelError(f"the terminal {lhs} cannot be a rule's left side")
        self._fields, self._weight = (lhs, symbols), checked(weight)

    @property
    def lhs(self) -> str:
        return self._fields[0]

    @property
    def rhs(self) -> tuple[str | Terminal, ...]:
        return self._fields[1]

    @property
    def _row(self) -> str:
        return self._fields[0]

    def _sides(self) -> tuple[str, str]:
        return name_text(self.lhs), " ".join(map(symbol_text, self.rhs))


def is_right_linear(rule: Rule) -> bool:
    rhs = rule._fields[1]
    if len(rhs) == 2:
        return not isinstance(rhs[0], str)
    return not any(isinstance(symbol, str) for symbol in rhs[:-1])


def context_free_rules(table: Mapping[Production, sympy.Expr]) -> list[Rule]:
    shapes = (
        (name, tuple(Terminal(item) if isinstance(item, str) else children[item.child] for item in part))
        for name, children, [part] in table
    )
    return rules_from(Rule, dict(zip(shapes, table.values())))


class Rewriting(Model):
    """A model made of context-free rules."""

    rules: tuple[Rule, ...]
    start: str

    def __init__(self, rules: Iterable[Rule], start: str | None = None) -> None:
        unique = merged(rules, Rule)
        if start is None and not unique:
            raise ModelError("a model with no rules needs a start symbol")
        self._set(rules=unique, start=unique[0].lhs if start is None else start)
        if not isinstance(self.start, str) or (unique and self.start not in self._defined):
            raise ModelError(f"the start symbol {self.start} has no rules")

    def _weighted(self) -> tuple[Rule, ...]:
        return self.rules

    @cached_property
    def _defined(self) -> dict[str, None]:
        return dict.fromkeys([rule._fields[0] for rule in self._weighted()])

    @cached_property
    def _symbols(self) -> dict[str | Terminal, None]:
        return dict.fromkeys(chain.from_iterable([rule._fields[1] for rule in self._weighted()]))

    @cached_property
    def nonterminals(self) -> tuple[str, ...]:
        """In order of definition. Those without rules come last."""
        return tuple(dict.fromkeys([*self._defined, self.start, *(s for s in self._symbols if isinstance(s, str))]))

    @cached_property
    def terminals(self) -> tuple[str, ...]:
        """In order of first use."""
        return tuple(symbol.name for symbol in self._symbols if isinstance(symbol, Terminal))

    def _reduce(self, value_of: Converter) -> Reduction:
        index = {name: i for i, name in enumerate(self.nonterminals)}
        equations: list[list[Term]] = [[] for _ in index]
        # This loop is the hot path for a large grammar. Rules with one right side share its factors and its yield, and
        # so do all right sides of one length that have no words.
        bodies: dict[RightSide, tuple[tuple[int, ...], Parts, int]] = {}
        wordless: dict[int, Parts] = {}
        number, new = index.__getitem__, tuple.__new__
        for rule in self.rules:
            lhs, rhs = rule._fields
            weight = rule._weight if type(rule._weight) is fmpq else rule_value(rule, value_of)
            if not weight:
                continue
            body = bodies.get(rhs)
            if body is None:
                if len(rhs) == 1 and isinstance(rhs[0], Terminal):
                    body = (), ((rhs[0].name,),), 1
                elif len(rhs) in wordless and all(map(index.__contains__, rhs)):
                    body = tuple(map(number, cast("tuple[str, ...]", rhs))), wordless[len(rhs)], 0
                else:
                    _, factors, origin = monomial(weight, [index[s] if isinstance(s, str) else s.name for s in rhs])
                    body = factors, origin.parts, origin.words
                    if not origin.words:
                        wordless[len(rhs)] = origin.parts
                bodies[rhs] = body
            factors, parts, words = body
            equations[index[lhs]].append((weight, factors, new(Origin, (rule, parts, words, None))))
        return Reduction(equations, index[self.start], list(index))

    def _children(self) -> Iterator[Sequence[str]]:
        return ([symbol for symbol in rule.rhs if isinstance(symbol, str)] for rule in self.rules)

    def _derivation_tree(self, steps: Sequence[Origin]) -> Tree:
        trees: dict[int, Tree] = {}
        for k, children in reversed(list(enumerate(children_of(steps)))):
            rule, below = cast(Rule, steps[k].rule), iter(children)
            trees[k] = Tree(rule.lhs, [s if isinstance(s, Terminal) else trees.pop(next(below)) for s in rule.rhs])
        return trees[0]

    def _lines(self) -> Iterator[str]:
        # Backquotes tell the reader that a name without rules is meant, and is not a forgotten quote.
        spelling: dict[str | Terminal, str] = {
            symbol: backquoted(symbol)
            if isinstance(symbol, str) and symbol not in self._defined
            else symbol_text(symbol)
            for symbol in (*self._symbols, *self.nonterminals)
        }
        if not self.rules or self.rules[0].lhs != self.start:
            yield f"%start {spelling[self.start]}"
        for rule in self.rules:
            right = "".join([spelling[symbol] + " " for symbol in rule.rhs])
            yield f"{spelling[rule.lhs]} -> {right}[{weight_text(rule.weight)}]"


class Grammar(Rewriting):
    """A weighted context-free grammar. Duplicate rules add up, and the start defaults to the first left side.

    >>> Grammar([Rule("S", ["S", "S"], "1/3"), Rule("S", [Terminal("a")], "2/3")]).nonterminals
    ('S',)
    """

    _FORMAT, _KIND = "pcfg", "grammar"

    def _contents(self) -> dict[str, Sized]:
        return {"nonterminal": self.nonterminals, "rule": self.rules}

    def _from_productions(self, table: Mapping[Production, sympy.Expr]) -> Grammar:
        return Grammar(context_free_rules(table), None if table else "S")

    def _as_automaton(self) -> Automaton | None:
        return self._automaton

    @cached_property
    def _automaton(self) -> Automaton | None:
        from exact.models.automaton import Automaton

        return Automaton(self.rules, self.start) if all(map(is_right_linear, self.rules)) else None
