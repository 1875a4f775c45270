"""The probability of a string, of a prefix and of a length."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import sympy

from exact.algebra.numbers.arithmetic import ONE, ZERO, SparseVector, Value, accumulate, total
from exact.algebra.parameters.logarithms import LogSum, log
from exact.algebra.solvers.equations import jacobian
from exact.algebra.solvers.linear import LinearSystem
from exact.analysis.asking.questions import ask, conditioned, finite_mass, require_count
from exact.budget import enforce
from exact.engines.binary_form import CHOICE, JOIN, WORD, Binary
from exact.engines.chart import Chart
from exact.engines.intersection import Intersection
from exact.engines.short_strings import without_words
from exact.errors import ModelError
from exact.models.automaton import Automaton, as_automaton, is_finite_state
from exact.models.machine import END, START, machine_of, string_machine
from exact.models.model import Model, converter, reduce, require_model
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
    if is_finite_state(model):
        *_, stopped = _forward(as_automaton(model), (*words, END))
        return total(stopped.values())
    reduction = reduce(model)
    if not reduction.vocabulary.keys() >= set(words):
        return ZERO
    if reduction.wraps:
        return Intersection(reduction.useful, string_machine(words)).reduction.system.mass()
    return Chart(reduction.useful, words).probability()


def _forward(automaton: Automaton, words: tuple[str, ...]) -> Iterator[dict[Any, Value]]:
    """The weight of being in each state just after each word."""
    if automaton.backoff:
        state, weight = automaton.start, ONE
        for word in words:
            factor, rule = automaton._tables.step(state, None if word == END else word, converter(automaton))
            weight, state = weight * factor, str(rule.rhs[1]) if rule and rule.rhs else state
            yield {state: weight}
        return
    machine = machine_of(automaton)
    closure = machine.silent_closure()
    weights: SparseVector = {START: ONE}
    for word in words:
        before, weights = closure.solve(weights), {}
        for source, value in before.items():
            for arc in machine.arcs[source].get(word, ()):
                accumulate(weights, arc.target, value * arc.weight)
        yield weights


def _state_masses(automaton: Automaton) -> dict[Any, Value]:
    """The weight of finishing from each of the states that `_forward` yields."""
    if automaton.backoff:
        return dict(zip(automaton.states, reduce(automaton).useful.inside()))
    return machine_of(automaton).masses()


def _prefix_weights(model: Model, words: tuple[str, ...], *, last_only: bool = False) -> list[Value]:
    if is_finite_state(model):
        automaton = as_automaton(model)
        masses = _state_masses(automaton)
        return [total(w * masses.get(state, ZERO) for state, w in now.items()) for now in _forward(automaton, words)]
    reduction = reduce(model)
    if not reduction.wraps:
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
    weight = _prefix_weights(model, words, last_only=True)[-1] if words else reduce(model).system.mass()
    return conditioned(weight, model, conditional)


def surprisals(model: Model, words: Words, *, subcritical: bool = False, base: Any = 2) -> list[sympy.Expr]:
    """For each word, log(mass of the prefix before it / mass of the prefix with it).

    An impossible word has `oo`, and the words after it have `nan`.

    >>> surprisals(parse("S -> 'a' S [1/4] | 'b' [3/4]"), "a a c")
    [2, 2, oo]
    """
    return ask(_surprisals, model, as_words(model, words), subcritical=subcritical, base=base)  # type: ignore[no-any-return]


def _surprisals(model: Model, words: tuple[str, ...]) -> list[Any]:
    masses = [finite_mass(model, "a surprisal"), *(_prefix_weights(model, words) if words else ())]
    return [
        log(before / after) if after else LogSum(infinite=1) if before else sympy.nan
        for before, after in pairwise(masses)
    ]


def length_distribution(
    model: Model, n: int, *, conditional: bool = False, subcritical: bool = False
) -> list[sympy.Expr]:
    """The total weight of the strings of each length from 0 to `n`.

    >>> length_distribution(parse("S -> S S [1/3] | 'a' [2/3]"), 3)
    [0, 2/3, 4/27, 16/243]
    """
    return ask(_length_distribution, model, require_count(n, "n"), conditional, subcritical=subcritical)  # type: ignore[no-any-return]


def _length_distribution(model: Model, n: int, conditional: bool) -> Any:
    """Power series, one coefficient at a time. Each is linear in itself, through the derivations of no words."""
    system = reduce(model).useful
    silent = without_words(system)
    nulls = silent.inside()
    units = LinearSystem([{j: v for j, v in row.items() if v} for row in jacobian(silent.equations, nulls)])
    binary = Binary(system)
    enforce("size", len(binary.nodes) * n * n // 100, "the distribution of lengths takes {} hundred steps")
    series: list[SparseVector] = [{} for _ in binary.nodes]

    def extend(k: int, unknowns: SparseVector) -> None:
        for node, (kind, first, second) in enumerate(binary.nodes):
            if kind >= JOIN:
                short, long = sorted((series[first], series[second]), key=len)
                value = total(v * long[k - length] for length, v in short.items() if k - length in long)
            else:
                value = unknowns.get(node) if kind == CHOICE else ONE * (k == (kind == WORD))
            if value:
                series[node][k] = value

    extend(0, dict(enumerate(nulls)))
    for k in range(1, n + 1):
        extend(k, {})
        known = [total(weight * series[node].get(k, ZERO) for weight, node, _ in row) for row in binary.choices]
        extend(k, units.solve(dict(enumerate(known))))
    return conditioned([series[system.start].get(k, ZERO) for k in range(n + 1)], model, conditional)
