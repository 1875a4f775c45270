"""A model's strings as an automaton reads them: Nederhof and Satta, section 5. The automaton's weights play no part."""

from typing import Any

import sympy

from exact.algebra.numbers.arithmetic import ZERO, Value, accumulate
from exact.algebra.parameters.cases import remembered
from exact.analysis.about_strings.ngrams import BEGIN, padded_counts
from exact.analysis.asking.questions import ask, conditioned
from exact.engines.intersection import Intersection, arc_counts
from exact.errors import ModelError
from exact.models.automaton import Automaton, as_automaton, is_finite_state
from exact.models.derivations import shortest_string
from exact.models.grammar import Rule
from exact.models.machine import FINAL, START, Arc, Machine, machine_of, machine_over
from exact.models.model import Model, reduce, require_model
from exact.models.reduction import Reduction
from exact.models.syntax.symbols import string_text

_HIGHEST_ORDER = 6
_LOCALITY_WORK = 2_000_000


@remembered
def _ambiguous_string(automaton: Automaton) -> tuple[str, ...] | None:
    return None if automaton.backoff else machine_of(automaton._underlying()).ambiguous_string()


def is_unambiguous(automaton: Model) -> bool:
    """Whether no string has two accepting paths. This is decided, empty transitions included.

    >>> is_unambiguous(parse("q -> 'a' q | 'a' r |\\nr ->"))
    False
    """
    return _ambiguous_string(as_automaton(automaton)) is None


def unambiguous(automaton: Model) -> Automaton:
    checked = as_automaton(automaton)
    if (witness := _ambiguous_string(checked)) is not None:
        cause = f"the automaton is ambiguous: it has two paths for the string `{string_text(witness)}`"
        raise ModelError(f"{cause}. determinize gives one with the same strings", witness=witness)
    return checked


def underlying(automaton: Model) -> Automaton:
    """With weights of 1, so that its parameters are not taken for those of a question."""
    return as_automaton(automaton)._underlying()


def ngram_order(machine: Machine) -> int | None:
    """The least n for which the last n − 1 words fix the state of a deterministic machine, if it is small."""
    uncertain = {frozenset(state for state, arcs in enumerate(machine.arcs) if arcs)}
    work = 0
    for order in range(1, _HIGHEST_ORDER + 1):
        uncertain = {states for states in uncertain if len(states) > 1}
        if not uncertain:
            return order
        following = set[frozenset[int]]()
        for states in uncertain:
            targets: dict[str, set[int]] = {}
            for state in states:
                work += len(machine.arcs[state])
                for word, [arc] in machine.arcs[state].items():
                    targets.setdefault(word, set()).add(arc.target)
            following.update(map(frozenset, targets.values()))
            if work > _LOCALITY_WORK:
                return None
        uncertain = following
    return None


class Reading:
    """How a machine reads the strings of a source."""

    def __init__(self, source: Model, machine: Machine) -> None:
        self._source, self.machine = source, machine
        self._reduction = reduce(source)

    @remembered
    def shared(self) -> Reduction:
        """The source, restricted to the strings that the machine accepts."""
        return Intersection(self._reduction.useful, self.machine).reduction

    @remembered
    def _missed(self) -> Intersection | None:
        others = self.machine.complement(self._reduction.vocabulary)
        if not others.arcs[START]:
            return None
        missed = Intersection(self._reduction.useful, others)
        return None if missed.is_empty else missed

    def misses_a_string(self) -> bool:
        order = self._order()
        return self._missed() is not None if order is None else self._counts_by_ngrams(order) is None

    def missed_string(self) -> tuple[str, ...] | None:
        missed = self._missed() if self.misses_a_string() else None
        return None if missed is None else shortest_string(missed.reduction.system)

    @remembered
    def _order(self) -> int | None:
        """The order of the n-gram counts that give the arcs' counts, where that beats intersecting."""
        if self._reduction.wraps or is_finite_state(self._source) or not self.machine.is_deterministic:
            return None
        order = ngram_order(self.machine)
        intersecting = len(self.machine.arcs) ** 3 * sum(map(len, self._reduction.useful.equations))
        return order if order and len(self._reduction.vocabulary) ** order <= intersecting else None

    @remembered
    def _counts_by_ngrams(self, order: int) -> list[tuple[Arc, Value]] | None:
        """None if the source has an n-gram that the machine cannot read."""
        following: dict[tuple[str, ...], list[tuple[str, Value]]] = {}
        for gram, count in padded_counts(self._reduction, order).items():
            following.setdefault(gram[:-1], []).append((gram[-1], count))
        states = {(BEGIN,) * (order - 1): START}
        histories, counts = list(states), []
        for history in histories:
            for word, count in following.get(history, ()):
                if word not in self.machine.arcs[states[history]]:
                    return None
                [arc] = self.machine.arcs[states[history]][word]
                counts.append((arc, count))
                if arc.target != FINAL and (later := (*history, word)[1:]) not in states:
                    states[later] = arc.target
                    histories.append(later)
        return counts

    def arc_counts(self) -> list[tuple[Arc, Value]]:
        """Expected uses over the strings that the machine accepts. An arc may be listed several times."""
        order = self._order()
        counts = None if order is None else self._counts_by_ngrams(order)
        return arc_counts(self.shared()) if counts is None else counts


@remembered
def reading(source: Model, automaton: Automaton) -> Reading:
    return Reading(source, machine_over(automaton, reduce(source).vocabulary))


def acceptance_probability(
    model: Model, automaton: Model, *, conditional: bool = False, subcritical: bool = False
) -> sympy.Expr:
    """The total weight of the model's strings that the automaton accepts.

    >>> odd = parse("even -> 'a' odd \\n odd -> 'a' even |")
    >>> acceptance_probability(parse("S -> S S [1/3] | 'a' [2/3]"), odd)
    -1/4 + sqrt(17)/4
    """
    return ask(_acceptance_probability, model, underlying(automaton), conditional, subcritical=subcritical)


def _acceptance_probability(model: Model, automaton: Automaton, conditional: bool) -> Value:
    read = reading(model, automaton)
    if not is_unambiguous(automaton):
        read = Reading(model, read.machine.determinized())
    everything = (
        not read.machine.complement(reduce(model).vocabulary).arcs[START] if read.machine.is_deterministic else False
    )
    return conditioned((reduce(model) if everything else read.shared()).system.mass(), model, conditional)


def transition_counts(
    model: Model, automaton: Model, *, conditional: bool = False, subcritical: bool = False
) -> dict[Rule, sympy.Expr]:
    """The expected uses of each rule of an unambiguous automaton, over the model's strings that it accepts."""
    checked = unambiguous(automaton)
    counts = ask(_transition_counts, model, underlying(checked), conditional, subcritical=subcritical)
    return {rule: counts[k] for k, rule in enumerate(checked._weighted())}


def _transition_counts(model: Model, automaton: Automaton, conditional: bool) -> Any:
    counts = rule_counts(model, automaton)
    return conditioned([counts.get(rule, ZERO) for rule in automaton._weighted()], model, conditional)


def rule_counts(model: Model, automaton: Automaton) -> dict[Rule, Value]:
    counts: dict[Rule, Value] = {}
    for arc, count in reading(model, automaton).arc_counts():
        for rule in automaton._tables.path(*arc.rule) if automaton.backoff else [arc.rule] if arc.rule else ():
            accumulate(counts, rule, count)
    return counts


def missed_string(model: Model, automaton: Model) -> tuple[str, ...] | None:
    """A shortest string of the model that the automaton does not accept, or None."""
    require_model(model)
    return reading(model._underlying(), underlying(automaton)).missed_string()
