"""The length of a string: its first two moments, and the weight of each value."""

from collections import Counter
from itertools import combinations_with_replacement

from exact.algebra.numbers.arithmetic import (
    INFINITY,
    ONE,
    ZERO,
    SparseVector,
    Value,
    accumulate,
    over_one_denominator,
    total,
)
from exact.algebra.parameters.cases import remembered
from exact.algebra.solvers.equations import jacobian
from exact.algebra.solvers.linear import LinearSystem
from exact.algebra.solvers.system import System
from exact.algebra.solvers.tallies import expectation, rewards, total_counts
from exact.budget import enforce
from exact.engines.binary_form import CHOICE, JOIN, WORD, Binary
from exact.engines.short_strings import without_words
from exact.models.yields import Origin


@remembered
def first_moment(system: System[Origin]) -> Value:
    return expectation(system, lambda origin: origin.words)


@remembered
def mean_steps(system: System[Origin]) -> Value:
    return expectation(system, lambda origin: origin.rule is not None)


@remembered
def second_moment(system: System[Origin]) -> Value:
    """Each pair of words is counted at the lowest rule above both. The mean length must be finite."""
    masses = system.inside()
    lengths = LinearSystem(system.jacobian()).solve(rewards(system, lambda origin: origin.words))
    # A part of infinite mass is in no pair: beside another part with words, it would make the mean infinite.
    parts = [j for j in lengths if masses[j] is not INFINITY]
    scaled, unit = over_one_denominator([lengths[j] / masses[j] for j in parts])
    # The index -1 stands for a word, whose length is 1.
    means = dict(zip(parts, scaled)) | {-1: unit}
    counts, denominator = total_counts(system, lambda factors, origin: (factors, origin.words))
    pairs: dict[int, SparseVector] = {}
    for (factors, words), count in counts.items():
        inner = [j for j in factors if j in means] + [-1] * words
        for (i, many), (j, others) in combinations_with_replacement(sorted(Counter(inner).items()), 2):
            if ways := 2 * many * others if i != j else many * (many - (i >= 0)):
                accumulate(pairs.setdefault(i, {}), j, count * ways)
    whole = total(means[i] * total(count * means[j] for j, count in row.items()) for i, row in pairs.items())
    return whole / (denominator * unit * unit)


def length_weights(system: System[Origin], n: int) -> list[Value]:
    """The weight of each length from 0 to n, as the coefficients of a power series.

    Each coefficient is linear in itself, through the derivations of no words.
    """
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
                value = unknowns.get(node, ZERO) if kind == CHOICE else ONE * (k == (kind == WORD))
            if value:
                series[node][k] = value

    extend(0, dict(enumerate(nulls)))
    for k in range(1, n + 1):
        extend(k, {})
        known = [total(weight * series[node].get(k, ZERO) for weight, node, _ in row) for row in binary.choices]
        extend(k, units.solve(dict(enumerate(known))))
    return [series[system.start].get(k, ZERO) for k in range(n + 1)]
