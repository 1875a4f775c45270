from collections import Counter

import pytest

import exact
from exact import parse
from tests import naive
from tests.known import BRANCHING, R, close, p


def test_known_bigrams():
    counts = exact.ngram_counts(parse("S -> 'a' S 'b' [1/4] | S S [1/4] | 'c' [1/2]"), 2)
    pairs = [("b", "a"), ("c", "c"), ("a", "b"), ("<s>", "c"), ("b", "</s>")]
    assert [counts[pair] for pair in pairs] == [R(1, 9), R(4, 9), 0, R(2, 3), R(1, 3)]
    assert exact.ngram_counts(BRANCHING, 2, subcritical=True)["a", "a"] == p / (1 - 2 * p)


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_ngrams_of_a_finite_language(n):
    grammar = parse("S -> A 'x' A B [1/2] | B B [1/4]\nA -> 'a' 'b' [1/3] | [2/3]\nB -> A [1/2] | 'b' [3]")
    expected = Counter()
    for words, weight in naive.string_weights(grammar, 8).items():
        padded = ("<s>",) * (n - 1) + words + ("</s>",)
        for k in range(len(padded) - n + 1):
            expected[padded[k : k + n]] += weight
    counts = exact.ngram_counts(grammar, n)
    assert counts.keys() == expected.keys() and all(close(counts[gram], expected[gram]) for gram in counts)
