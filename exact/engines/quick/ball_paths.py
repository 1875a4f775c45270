"""An automaton's forward weights in balls.

A ball has an exponent of any size, so nothing underflows, and each word costs the same however long the string is.
"""

from collections.abc import Callable, Iterator
from functools import cache

from flint import arb

from exact.algebra.numbers.arithmetic import INFINITY, ZERO, SparseVector, Value, total
from exact.algebra.numbers.reals import enclose
from exact.models.machine import END, Acceptor


class _Diverges(Exception):
    pass


def _finite(value: Value) -> arb:
    if value is INFINITY:
        raise _Diverges
    return enclose(value)


def _forward(reader: Acceptor, words: tuple[str, ...]) -> Iterator[dict[int, arb]]:
    @cache
    def step(state: int | None, word: str) -> list[tuple[int, arb]]:
        return [(target, _finite(weight)) for target, weight in reader.step(state, word).items() if weight]

    weights = dict(step(None, words[0]))
    yield weights
    for word in words[1:]:
        before, weights = weights, {}
        for state, value in before.items():
            for target, weight in step(state, word):
                weights[target] = weights[target] + value * weight if target in weights else value * weight
        yield weights


def _sums(reader: Acceptor, words: tuple[str, ...], rest: Callable[[int], arb]) -> list[arb] | None:
    try:
        return [sum((w * rest(state) for state, w in now.items()), arb(0)) for now in _forward(reader, words)]
    except _Diverges:
        return None


def string_balls(reader: Acceptor, words: tuple[str, ...]) -> list[arb] | None:
    """The weight of a string, as a list of one ball. Here and below, None means that a sum on the way diverges."""
    sums = _sums(reader, (*words, END), lambda state: arb(1))
    return sums and sums[-1:]


def prefix_balls(reader: Acceptor, words: tuple[str, ...]) -> list[arb] | None:
    """The mass of the strings that begin with the first k words, for k from 1."""
    masses = reader.masses()
    return _sums(reader, words, cache(lambda state: _finite(masses.get(state, ZERO))))


def certain_words(reader: Acceptor, words: tuple[str, ...], mass: Value) -> set[int]:
    """The places where every state that the automaton may be in gives all its mass to the next word."""
    masses, steps = reader.masses(), cache(reader.step)

    @cache
    def keeps_mass(state: int | None, word: str) -> bool:
        after: SparseVector = steps(state, word)
        kept = total(weight * masses.get(target, ZERO) for target, weight in after.items())
        return not (mass if state is None else masses.get(state, ZERO)) - kept

    certain = set()
    states: set[int | None] = {None}
    for k, word in enumerate(words):
        if all(keeps_mass(state, word) for state in states):
            certain.add(k)
        states = {target for state in states for target, weight in steps(state, word).items() if weight}
    return certain
