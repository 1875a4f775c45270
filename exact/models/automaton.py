"""Weighted finite automata, written as right-linear grammars."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, Self

from exact.algebra.numbers.arithmetic import Value
from exact.algebra.parameters.cases import remembered
from exact.algebra.symbolic.from_sympy import Converter
from exact.errors import ModelError
from exact.models.backoff import BackoffTables
from exact.models.grammar import Grammar, Rewriting, Rule
from exact.models.model import Model, converter, merged
from exact.models.reduction import Reduction
from exact.models.syntax.symbols import name_text
from exact.models.syntax.weights import weight_text


def is_right_linear(rule: Rule) -> bool:
    return not any(isinstance(symbol, str) for symbol in rule.rhs[:-1])


class Automaton(Rewriting):
    """A weighted finite automaton. A rule reads terminals, if any, then goes to a state or else stops.

    `backoff` holds failure transitions, each a `Rule(state, [other state], weight)`. One is taken only for a word, or
    for stopping, that its state has no rule for. An automaton with back-off must be deterministic.

    >>> Automaton([Rule("q", [Terminal("a"), "q"], "1/2"), Rule("q", [], "1/2")]).states
    ('q',)
    """

    _FORMAT = "pfa"
    backoff: tuple[Rule, ...]

    def __init__(self, rules: Iterable[Rule], start: str | None = None, *, backoff: Iterable[Rule] = ()) -> None:
        self._set(backoff=merged(backoff, Rule))
        super().__init__(rules, start)
        for rule in self.rules:
            if not is_right_linear(rule):
                raise ModelError(f"the rule {rule} is not right-linear: only its last symbol may be a state")
        if self.backoff:
            self._set(_tables=BackoffTables(self.rules, self.backoff))

    _tables: BackoffTables

    @property
    def states(self) -> tuple[str, ...]:
        """In order of definition. Those without rules come last."""
        return self.nonterminals

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"backoff": self.backoff}

    def _weighted(self) -> tuple[Any, ...]:
        return self.rules + self.backoff

    def _reweighted(self, change: Callable[[Any], Any]) -> Self:
        rules, backoff = ([rule._weighing(change(rule)) for rule in group] for group in (self.rules, self.backoff))
        return self._replace(rules=rules, backoff=backoff)

    def _identity(self) -> Hashable:
        return super()._identity(), frozenset(self.backoff)

    def _reduce(self, value_of: Converter) -> Reduction:
        return self._tables.reduce(self.states, self.start, value_of) if self.backoff else super()._reduce(value_of)

    @remembered
    def _row_sums(self) -> dict[str, Value]:
        if not self.backoff:
            return super()._row_sums()
        sums = self._tables.row_sums(self.states, converter(self))
        return {state: sums[state] for state in self._tables.reachable(self.start)}

    def _lines(self) -> Iterator[str]:
        yield "%format pfa"
        yield from super()._lines()
        for rule in self.backoff:
            yield f"%backoff {name_text(rule.lhs)} -> {rule._sides()[1]} [{weight_text(rule.weight)}]"


def has_backoff(model: Model) -> bool:
    return isinstance(model, Automaton) and bool(model.backoff)


def is_finite_state(model: Model) -> bool:
    return isinstance(model, Automaton) or (isinstance(model, Grammar) and all(map(is_right_linear, model.rules)))


def as_automaton(model: Model) -> Automaton:
    """An automaton, or a right-linear grammar as one."""
    if isinstance(model, Automaton):
        return model
    if not isinstance(model, Grammar):
        raise ModelError(f"expected an automaton or a right-linear grammar, but got {type(model).__name__}")
    if "_as_automaton" not in vars(model):
        model._set(_as_automaton=Automaton(model.rules, model.start))
    automaton: Automaton = vars(model)["_as_automaton"]
    return automaton
