"""Seeded samples from a model's distribution given termination."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from exact.algebra.numbers.arithmetic import product
from exact.algebra.numbers.digits import nearest_decimal
from exact.analysis.about_strings.derivation_trees import derivation_tree, derived_tree
from exact.analysis.asking.questions import finite_mass, require_count, require_numbers
from exact.budget import current_limits, enforce
from exact.errors import ModelError
from exact.models.automaton import has_backoff
from exact.models.derivations import children_of, yield_of
from exact.models.model import Model, reduce
from exact.models.pushdown import Move, Pushdown
from exact.models.reduction import Origin
from exact.models.syntax.symbols import Terminal
from exact.models.syntax.trees import Tree
from exact.models.tree_grammar import TreeGrammar
from exact.pickles import stored
from exact.threads import cached_property

_RANDOM_BITS = 96


@stored
class Sample(tuple[str, ...]):
    """A tuple of words that knows how it was derived."""

    _model: Model
    _steps: list[Origin]

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(self)

    @property
    def rules(self) -> tuple[Any, ...]:
        """The rules, moves or choices, in the order of a leftmost derivation."""
        return tuple(origin.rule for origin in self._steps if origin.rule is not None)

    @cached_property
    def derivation(self) -> Tree:
        """For a tree-adjoining grammar, which tree went where. For other models, the parse tree."""
        if isinstance(self._model, TreeGrammar):
            return derivation_tree(self._model, self._steps)
        if isinstance(self._model, Pushdown) or has_backoff(self._model):
            raise ModelError("this automaton's samples have no tree; see their rules")
        trees: list[Any] = [None] * len(self._steps)
        for k, children in reversed(list(enumerate(children_of(self._steps)))):
            rule, below = self._steps[k].rule, iter(children)
            trees[k] = Tree(rule.lhs, [s if isinstance(s, Terminal) else trees[next(below)] for s in rule.rhs])
        return trees[0]  # type: ignore[no-any-return]

    @cached_property
    def tree(self) -> Tree:
        """The tree whose yield the words are."""
        return derived_tree(self._model, self.derivation) if isinstance(self._model, TreeGrammar) else self.derivation


def sample(model: Model, n: int = 1, *, seed: int | None = None) -> list[Sample]:
    """`n` strings, drawn given termination. One seed gives the same strings on every machine.

    A derivation past the limit `steps` raises `LimitExceeded`: dropping it would bias the sample.

    >>> [" ".join(words) for words in sample(parse("S -> 'a' S [1/2] | 'b' [1/2]"), 3, seed=1)]
    ['b', 'a a a b', 'a b']
    """
    require_numbers(model, "sampling")
    finite_mass(model, "sampling")
    system, draw, most = reduce(model).useful, random.Random(seed), current_limits().steps
    masses, thresholds = system.inside(), {}
    samples = []
    for _ in range(require_count(n, "n")):
        steps, stack = [], [system.start]
        while stack:
            i = stack.pop()
            row = system.equations[i]
            if i not in thresholds:
                shares = [
                    nearest_decimal(w * product(masses[j] for j in factors) / masses[i], 30)
                    for w, factors, _ in row[:-1]
                ]
                thresholds[i] = [int((share * 2**_RANDOM_BITS).floor()) for share in accumulate(shares)]
            _, factors, origin = row[bisect_right(thresholds[i], draw.getrandbits(_RANDOM_BITS)) if len(row) > 1 else 0]
            steps.append(origin)
            stack += reversed(factors)
            if len(steps) > most:
                enforce(
                    "steps", len(steps), "a sampled derivation reached {} steps", "Critical models have such tails."
                )
        samples.append(Sample(yield_of(steps)))
        samples[-1]._model, samples[-1]._steps = model, steps
    return samples


@stored
class Configuration(NamedTuple):
    """A pushdown automaton after `move`, which is None at the start. The top of the stack is last."""

    move: Move | None
    stack: tuple[str, ...]
    state: str


def run(model: Pushdown, *, seed: int | None = None) -> Iterator[Configuration]:
    """The configurations of one halting run, the one that `sample` draws first with this seed."""
    if not isinstance(model, Pushdown):
        raise ModelError("only a pushdown automaton has runs; for other models see sample")
    return configurations(model, sample(model, seed=seed)[0])


def configurations(model: Pushdown, drawn: Sample) -> Iterator[Configuration]:
    def after(now: Configuration, move: Move) -> Configuration:
        return Configuration(move, now.stack[:-1] + move.push, move.target)

    return accumulate(drawn.rules, after, initial=Configuration(None, model.start[:1], model.start[1]))
