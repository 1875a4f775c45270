import pytest
import sympy

from exact import FormatError, Rule, Terminal
from exact.verification.printed.entries import select
from exact.verification.printed.tokens import Vocabulary

VOCABULARY = Vocabulary({})
COUNTS = {Rule("S", ["S", "S"], "1/3"): 1, Rule("S", [Terminal("a")], "2/3"): 2}


def test_entries_by_position_ngram_and_rule():
    assert select(sympy.Matrix([[1, 2], [3, 4]]), [-1], VOCABULARY) == [[3, 4]]
    assert select({("a", "b"): 5}, ["a  b"], VOCABULARY) == [5]
    assert select(COUNTS, ["S → 'a'", "S -> S S [2/6]"], VOCABULARY) == [2, 1]


@pytest.mark.parametrize(("table", "key"), [([1, 2], 2), ([1, 2], True), (COUNTS, "S -> S S [1/2]")])
def test_a_missing_entry(table, key):
    with pytest.raises(FormatError, match="no entry"):
        select(table, [key], VOCABULARY)
