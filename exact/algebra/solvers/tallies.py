"""Expected totals over the derivations of a system: of rewards, of monomials by kind, and of information."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import TypeVar

from flint import fmpq

from exact.algebra.numbers.arithmetic import (
    INFINITY,
    ONE,
    SparseVector,
    Value,
    accumulate,
    over_one_denominator,
    product,
    total,
)
from exact.algebra.numbers.reals import Real
from exact.algebra.parameters.cases import remembered
from exact.algebra.parameters.logarithms import LogSum, information
from exact.algebra.solvers.bulk import Column
from exact.algebra.solvers.equations import Tag
from exact.algebra.solvers.system import System
from exact.budget import current_limits

Key = TypeVar("Key", bound=Hashable)


@remembered
def _count_column(system: System[object]) -> Column:
    return system.term_column().times_rows(system.equations, system.outside())


def total_counts(
    system: System[Tag], key: Callable[[tuple[int, ...], Tag], Key | None]
) -> tuple[dict[Key, Value], Value]:
    """The total expected count of the monomials with each key, which their factors and tag give. None is no key.

    The counts are over the denominator that comes with them, which spares long fractions a gcd at every step.
    """
    useful, found = system.trimmed, defaultdict[Key | None, list[int]](list)
    terms = [term for row in useful.equations for term in row]
    for position, (_, factors, tag) in enumerate(terms):
        found[key(factors, tag)].append(position)
    groups = {name: positions for name, positions in found.items() if name is not None}
    if not groups:
        return {}, ONE
    inside, outside = useful.inside(), useful.outside()
    if useful.suits_bulk([*inside, *outside]):
        return dict(zip(groups, _count_column(useful).sums(groups.values()))), ONE
    rows = [i for i, row in enumerate(useful.equations) for _ in row]
    all_ones, shares = useful.terminates(), defaultdict[int, dict[Key, Value]](dict)
    for name, positions in groups.items():
        for position in positions:
            weight, factors, _ = terms[position]
            share = weight if all_ones else weight * product([inside[j] for j in factors])
            row = shares[rows[position]]
            row[name] = row[name] + share if name in row else share
    scaled = {i: over_one_denominator(list(row.values())) for i, row in shares.items()}
    contexts, denominator = over_one_denominator([outside[i] / unit for i, (_, unit) in scaled.items()])
    totals: dict[Key, Value] = {}
    for context, row, (numerators, _) in zip(contexts, shares.values(), scaled.values()):
        for name, numerator in zip(row, numerators):
            totals[name] = totals[name] + context * numerator if name in totals else context * numerator
    return totals, denominator


def rewards(system: System[Tag], reward: Callable[[Tag], int]) -> SparseVector:
    """For each unknown, the sum of its monomials' values, each times a whole number that its tag earns."""
    inside, all_ones = system.inside(), system.terminates()
    in_bulk, position = system.suits_bulk(inside), 0
    earned: SparseVector = {}
    groups = defaultdict[tuple[int, int], list[int]](list)
    for i, row in enumerate(system.equations):
        for weight, factors, tag in row:
            if (points := reward(tag)) and in_bulk:
                groups[i, points].append(position)
            elif points:
                value = weight if all_ones else weight * product([inside[j] for j in factors])
                accumulate(earned, i, value if points == 1 else value * points)
            position += 1
    for (i, points), value in zip(groups, system.term_column().sums(groups.values()) if groups else ()):
        accumulate(earned, i, value * int(points))
    return earned


def expectation(system: System[Tag], reward: Callable[[Tag], int]) -> Value:
    """The expected total of a whole number that each monomial earns, given its tag."""
    earned = rewards(system.trimmed, reward)
    outside = system.trimmed.outside() if earned else []
    return total(outside[i] * amount for i, amount in earned.items())


@remembered
def expected_information(system: System[object]) -> LogSum:
    """The expected sum of log(1/weight) over the monomials of a derivation."""
    useful = system.trimmed
    values = [*useful.inside(), *useful.outside()]
    is_finite = not any(value is INFINITY for value in values)
    if not is_finite and system.mass() is not INFINITY:
        # Up to a constant this is the entropy of a true distribution, whatever the sizes of the weights.
        return LogSum(infinite=1)
    if useful.suits_bulk(values) or (is_finite and _has_too_many_logarithms(useful)):
        return LogSum(((-_count_column(useful).dot_logarithms(useful.weight_column), Real("exp", ONE)),))
    if not useful.terminates():
        return information((count, weight) for _, weight, count in useful.counts())
    # A treebank has few distinct weights, and equal ones are one object. Each is multiplied only once.
    weights: dict[int, Value] = {}
    contexts: dict[int, Value] = {}
    for row, context in zip(useful.equations, useful.outside()):
        for weight, _, _ in row:
            weights[name := id(weight)] = weight
            contexts[name] = contexts[name] + context if name in contexts else context
    return information((contexts[name] * weight, weight) for name, weight in weights.items())


def _has_too_many_logarithms(system: System[object]) -> bool:
    """Whether an entropy is sure to be past the limit on terms, and so to be only enclosed."""
    integers, most = set[int](), current_limits().terms
    weights = {id(weight): weight for row in system.equations for weight, _, _ in row}
    for weight in weights.values() if 2 * len(weights) > most and system.is_large_and_numeric else ():
        if isinstance(weight, fmpq):
            integers.update((int(weight.p), int(weight.q)))
            if len(integers) > most:
                return True
    return False
