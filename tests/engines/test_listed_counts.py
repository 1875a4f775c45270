from flint import fmpq

from exact import parse
from exact.engines.listed_counts import listed_counts
from exact.models.corrections import BEGIN
from exact.models.interface import reduce
from exact.models.machine import END


def test_counts_of_a_geometric_source():
    source = parse("S -> 'a' S [1/3] | [2/3]")
    grams = [(BEGIN,), ("a",), ("b",), (BEGIN, "a"), ("a", "a"), (BEGIN, "a", END)]
    assert listed_counts(grams, None, lambda: reduce(source)) == [1, fmpq(1, 2), 0, fmpq(1, 3), fmpq(1, 6), fmpq(2, 9)]
