"""The expected counts of given n-grams, which is all that a cross-entropy against a back-off model needs."""

from collections.abc import Callable, Sequence

from exact.algebra.numbers.arithmetic import ZERO, Value, accumulate
from exact.engines.ngram_counting import Table, padded_counts
from exact.models.corrections import BEGIN, Gram
from exact.models.machine import END, Acceptor
from exact.models.reduction import Reduction


def listed_counts(grams: Sequence[Gram], acceptor: Acceptor | None, reduction: Callable[[], Reduction]) -> list[Value]:
    """The expected occurrences of each n-gram in a source's strings, each padded with one BEGIN and one END.

    The source's own acceptor is asked first, and its reduction is made only if that has no answer.
    """
    counts = None if acceptor is None else acceptor.expected_counts(grams)
    if counts is not None:
        return counts
    table: Table = {}
    for gram, count in padded_counts(reduction(), max(map(len, grams))).items():
        for k in range(max(gram.count(BEGIN) - 1, 0), len(gram)):
            accumulate(table, gram[k:], count)
    table[BEGIN,] = table.get((END,), ZERO)
    return [table.get(gram, ZERO) for gram in grams]
