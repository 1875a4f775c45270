"""The probability of a string, of a prefix and of a length."""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise

import sympy

from exact.algebra.numbers.arithmetic import ZERO, Value, total
from exact.algebra.parameters.logarithms import LogSum, log
from exact.analysis.asking.questions import (
    Base,
    Undefined,
    ask,
    conditioned,
    each_conditioned,
    finite_mass,
    require_count,
)
from exact.engines.chart import Chart
from exact.engines.intersection import Intersection
from exact.engines.lengths import length_weights
from exact.errors import ModelError
from exact.models.interface import Model, acceptor, reduce, require_model
from exact.models.machine import END, string_machine
from exact.models.syntax.symbols import Terminal

Words = str | Sequence[str | Terminal]


def as_words(model: Model, words: Words) -> tuple[str, ...]:
    """A word is taken as written if the model has it, and otherwise with its accents composed, as files are read."""
    require_model(model)
    if not isinstance(words, Iterable):
        raise ModelError(f"words must be a text or a sequence of strings, not {words!r}")
    given = [
        word.name if isinstance(word, Terminal) else word
        for word in (words.split() if isinstance(words, str) else words)
    ]
    if not all(isinstance(word, str) for word in given):
        raise ModelError("words must be strings")
    if all(word.isascii() for word in given):
        return tuple(given)
    known = set(model.terminals)
    return tuple(word if word in known else unicodedata.normalize("NFC", word) for word in given)


def probability(model: Model, words: Words, *, conditional: bool = False, subcritical: bool = False) -> sympy.Expr:
    """The total weight of the derivations of a string. `words` is a sequence, or a text to split on white space.

    >>> probability(parse("S -> S S [1 - p] | 'a' [p]"), "a a a")
    2*p**3*(1 - p)**2
    """
    return ask(_probability, model, as_words(model, words), conditional, subcritical=subcritical)


def _probability(model: Model, words: tuple[str, ...], conditional: bool) -> Value:
    return conditioned(string_weight(model, words), model, conditional)


def string_weight(model: Model, words: tuple[str, ...]) -> Value:
    if reader := acceptor(model):
        *_, stopped = reader.forward((*words, END))
        return total(stopped.values())
    reduction = reduce(model)
    if not reduction.vocabulary.keys() >= set(words):
        return ZERO
    if not reduction.is_context_free:
        return Intersection(reduction.useful, string_machine(words)).reduction.system.mass()
    return Chart(reduction.useful, words).probability()


def _prefix_weights(model: Model, words: tuple[str, ...], *, last_only: bool = False) -> list[Value]:
    if reader := acceptor(model):
        masses = reader.masses()
        return [total(w * masses.get(state, ZERO) for state, w in now.items()) for now in reader.forward(words)]
    reduction = reduce(model)
    if reduction.is_context_free:
        return Chart(reduction.useful, words).prefix_weights()
    machines = (
        string_machine(words[:k], reduction.vocabulary) for k in range(len(words) if last_only else 1, len(words) + 1)
    )
    return [Intersection(reduction.useful, machine).reduction.system.mass() for machine in machines]


def prefix_probability(
    model: Model, words: Words, *, conditional: bool = False, subcritical: bool = False
) -> sympy.Expr:
    """The total weight of the finite strings that begin with `words`.

    >>> prefix_probability(parse("S -> S S [9/10] | 'a' [1/10]"), "a a")
    1/90
    """
    return ask(_prefix_probability, model, as_words(model, words), conditional, subcritical=subcritical)


def _prefix_probability(model: Model, words: tuple[str, ...], conditional: bool) -> Value:
    weight = _prefix_weights(model, words, last_only=True)[-1] if words else reduce(model).mass()
    return conditioned(weight, model, conditional)


def surprisals(model: Model, words: Words, *, subcritical: bool = False, base: Base = 2) -> list[sympy.Expr]:
    """For each word, log(mass of the prefix before it / mass of the prefix with it).

    An impossible word has `oo`, and the words after it have `nan`.

    >>> surprisals(parse("S -> 'a' S [1/4] | 'b' [3/4]"), "a a c")
    [2, 2, oo]
    """
    return ask(_surprisals, model, as_words(model, words), subcritical=subcritical, base=base)


def _surprisals(model: Model, words: tuple[str, ...]) -> list[LogSum | Undefined]:
    masses = [finite_mass(model, "a surprisal"), *(_prefix_weights(model, words) if words else ())]
    return [
        log(before / after) if after else LogSum(infinite=1) if before else Undefined()
        for before, after in pairwise(masses)
    ]


def length_distribution(
    model: Model, n: int, *, conditional: bool = False, subcritical: bool = False
) -> list[sympy.Expr]:
    """The total weight of the strings of each length from 0 to `n`.

    >>> length_distribution(parse("S -> S S [1/3] | 'a' [2/3]"), 3)
    [0, 2/3, 4/27, 16/243]
    """
    return ask(_length_distribution, model, require_count(n, "n"), conditional, subcritical=subcritical)


def _length_distribution(model: Model, n: int, conditional: bool) -> list[Value]:
    return each_conditioned(length_weights(reduce(model).useful, n), model, conditional)
