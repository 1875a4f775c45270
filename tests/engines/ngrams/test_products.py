from hypothesis import given, settings

from exact import ngram_counts
from exact.engines.ngrams.products import pieces_of
from tests.engines.ngrams.samples import as_if_large, fresh, sources


def test_every_shorter_piece_gets_a_column():
    pieces = pieces_of([(7,), (1, 2, 3)])
    assert [set(level) for level in pieces] == [set(), {(1,), (2,), (3,), (7,)}, {(1, 2), (2, 3)}]


@settings(max_examples=15)
@given(sources())
def test_all_trigrams_by_matrices(source):
    with as_if_large():
        found = ngram_counts(fresh(source), 3)
    assert found == ngram_counts(source, 3)
