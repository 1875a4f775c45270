"""Masses and expected counts: Nederhof and Satta, section 3, with no assumption of properness or consistency.

Every function takes any model. Sums run over finite derivations with the weights as written; `conditional=True`
divides by the total mass first. With parameters a result is a Piecewise where regimes differ, and
`subcritical=True` gives the formula of the regime in which all sums converge.
"""

from collections import Counter
from itertools import combinations_with_replacement
from typing import Any

import sympy

from exact.algebra.numbers.arithmetic import INFINITY, ONE, ZERO, SparseVector, Value, accumulate, product, total
from exact.algebra.parameters.cases import remembered
from exact.algebra.solvers.linear import LinearSystem
from exact.algebra.solvers.system import System
from exact.analysis.asking.questions import ask, conditioned
from exact.errors import ModelError
from exact.models.model import Model, reduce
from exact.models.pushdown import Pushdown
from exact.models.reduction import factors_of


def partition(model: Model, *, subcritical: bool = False) -> sympy.Expr:
    """The total weight of all finite derivations.

    >>> partition(parse("S -> S S S [1/2] | 'a' [1/2]"))
    -1/2 + sqrt(5)/2
    """
    return ask(_partition, model, subcritical=subcritical)


def _partition(model: Model) -> Value:
    return reduce(model).system.mass()


def inside(model: Model, *, subcritical: bool = False) -> dict[str, sympy.Expr]:
    """The total weight of the finite derivations from each symbol."""
    return ask(_inside, model, subcritical=subcritical)  # type: ignore[no-any-return]


def _inside(model: Model) -> dict[str, Value]:
    reduction = reduce(model)
    return dict(zip(reduction.names[: reduction.shown], reduction.system.inside()))


def outside(model: Model, *, subcritical: bool = False) -> dict[str, sympy.Expr]:
    """The total weight of the contexts of each symbol. In a proper, consistent model it is its expected count."""
    return ask(_outside, model, subcritical=subcritical)  # type: ignore[no-any-return]


def _outside(model: Model) -> dict[str, Value]:
    reduction = reduce(model)
    return dict(zip(reduction.names[: reduction.shown], reduction.system.reached.outside()))


def expected_counts(model: Model, *, conditional: bool = False, subcritical: bool = False) -> dict[Any, sympy.Expr]:
    """The expected number of uses of each rule.

    >>> list(expected_counts(parse("S -> S S [1/3] | 'a' [2/3]")).values())
    [1, 2]
    """
    return ask(_expected_counts, model, conditional, subcritical=subcritical)  # type: ignore[no-any-return]


def _expected_counts(model: Model, conditional: bool) -> Any:
    counts = dict.fromkeys(model._weighted(), ZERO)
    for origin, _, count in reduce(model).system.counts():
        if origin.rule is not None:
            accumulate(counts, origin.rule, count)
    return conditioned(counts, model, conditional)


def expected_length(model: Model, *, conditional: bool = False, subcritical: bool = False) -> sympy.Expr:
    """The expected number of terminals.

    >>> expected_length(parse("S -> S S [p] | 'a' [1 - p]"), subcritical=True)
    (1 - p)/(1 - 2*p)
    """
    return ask(_expected_length, model, conditional, subcritical=subcritical)


def _expected_length(model: Model, conditional: bool) -> Value:
    return conditioned(first_moment(reduce(model).useful), model, conditional)


@remembered
def first_moment(system: System) -> Value:
    return system.expectation(lambda origin: origin.words)


def expected_steps(model: Model, *, conditional: bool = False, subcritical: bool = False) -> sympy.Expr:
    """The expected number of rules in a derivation: moves of an automaton, or choices at sites."""
    return ask(_expected_steps, model, conditional, subcritical=subcritical)


def _expected_steps(model: Model, conditional: bool) -> Value:
    return conditioned(reduce(model).useful.expectation(lambda origin: origin.rule is not None), model, conditional)


def length_variance(model: Model, *, conditional: bool = False, subcritical: bool = False) -> sympy.Expr:
    """E[length²] − E[length]², or `oo` if the first of these is infinite."""
    return ask(_length_variance, model, conditional, subcritical=subcritical)


def _length_variance(model: Model, conditional: bool) -> Value:
    system = reduce(model).useful
    mean = conditioned(first_moment(system), model, conditional)
    square = INFINITY if mean is INFINITY else conditioned(_second_moment(system), model, conditional)
    return INFINITY if square is INFINITY else square - mean * mean


def _second_moment(system: System) -> Value:
    """Each pair of words is counted at the lowest rule above both. The mean length must be finite."""
    masses = system.inside()
    direct = [
        total(weight * tag.words * product(masses[j] for j in factors) for weight, factors, tag in row if tag.words)
        for row in system.equations
    ]
    lengths = LinearSystem(system.jacobian()).solve(dict(enumerate(direct)))
    # The index -1 stands for a word, whose length is 1. A part of infinite mass is in no pair: beside another part
    # with words, it would make the mean infinite.
    means = {j: length / masses[j] for j, length in lengths.items() if masses[j] is not INFINITY} | {-1: ONE}
    pairs: dict[int, SparseVector] = {}
    for tag, _, count in system.counts():
        parts = Counter([j for j in factors_of(tag.body) if j in means] + [-1] * tag.words)
        for (i, many), (j, others) in combinations_with_replacement(sorted(parts.items()), 2):
            if ways := 2 * many * others if i != j else many * (many - (i >= 0)):
                accumulate(pairs.setdefault(i, {}), j, count * ways)
    return total(means[i] * total(count * means[j] for j, count in row.items()) for i, row in pairs.items())


def termination_probabilities(model: Pushdown, *, subcritical: bool = False) -> dict[str, sympy.Expr]:
    """For each state of a pushdown automaton, the probability of halting in it."""
    if not isinstance(model, Pushdown):
        raise ModelError("only a pushdown automaton halts in a state; for other models see partition")
    return ask(_termination_probabilities, model, subcritical=subcritical)  # type: ignore[no-any-return]


def _termination_probabilities(model: Pushdown) -> dict[str, Value]:
    system = reduce(model).system
    masses = [system.inside()[factors[0]] for _, factors, _ in system.equations[system.start]]
    return dict.fromkeys(model.states, ZERO) | dict(zip(model._final_states, masses))
