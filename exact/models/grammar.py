"""Weighted context-free grammars."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from exact.algebra.numbers.arithmetic import Value
from exact.algebra.solvers.equations import Equations
from exact.algebra.symbolic.from_sympy import Converter
from exact.errors import ModelError
from exact.models.model import Model, Weighted, merged
from exact.models.reduction import Origin, Reduction
from exact.models.syntax.symbols import Terminal, backquoted, name_text, symbol_text
from exact.models.syntax.weights import as_weight, weight_text
from exact.threads import cached_property


class Rule(Weighted):
    """`lhs -> rhs [weight]`. In `rhs` a string is a nonterminal. The weight is a number, a formula or its text.

    >>> print(Rule("S", [Terminal("a"), "S"], 0.1))
    S -> 'a' S [1/10]
    """

    __slots__ = ()

    def __init__(self, lhs: str, rhs: Iterable[str | Terminal], weight: Any = 1) -> None:
        if isinstance(rhs, str | Terminal):
            raise ModelError(f"a rule's right side is a sequence of symbols: write [{rhs!r}]")
        symbols = tuple(rhs)
        for symbol in (lhs, *symbols):
            if not isinstance(symbol, str) and not (isinstance(symbol, Terminal) and isinstance(symbol.name, str)):
                raise ModelError(f"{symbol!r} is neither a string, for a nonterminal, nor a Terminal")
        if not isinstance(lhs, str):
            raise ModelError(f"the terminal {lhs} cannot be a rule's left side")
        self._fields, self._weight = (lhs, symbols), as_weight(weight)

    @property
    def lhs(self) -> str:
        return self._fields[0]  # type: ignore[no-any-return]

    @property
    def rhs(self) -> tuple[str | Terminal, ...]:
        return self._fields[1]  # type: ignore[no-any-return]

    _row = lhs

    def _sides(self) -> tuple[str, str]:
        return name_text(self.lhs), " ".join(map(symbol_text, self.rhs))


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

    @cached_property
    def _defined(self) -> dict[str, None]:
        return dict.fromkeys([rule._fields[0] for rule in self._weighted()])

    @cached_property
    def _symbols(self) -> dict[str | Terminal, None]:
        return dict.fromkeys([symbol for rule in self._weighted() for symbol in rule._fields[1]])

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
        parts: dict[str | Terminal, Any] = {s: index[s] if isinstance(s, str) else s.name for s in self._symbols}
        equations: Equations = [[] for _ in index]
        # This loop is the hot path for a treebank, so it spells out `monomial` and remembers weights by identity.
        values: dict[int, Value] = {}
        for rule in self.rules:
            lhs, rhs = rule._fields
            weight = values.get(id(rule._weight))
            if weight is None:
                weight = values[id(rule._weight)] = value_of(rule._weight)
            if weight:
                body = tuple([parts[symbol] for symbol in rhs])
                factors = tuple([part for part in body if type(part) is int])
                equations[index[lhs]].append((weight, factors, Origin(rule, body, len(body) - len(factors))))
        return Reduction(equations, index[self.start], list(index))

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

    _FORMAT = "pcfg"
