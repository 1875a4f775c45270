from exact import parse
from exact.models.interface import reduce
from exact.models.reduction import Reduction
from tests.known import ABCD, COUNTER


def test_the_vocabulary_is_that_of_finished_strings():
    assert list(reduce(parse("S -> 'a' [1/2] | 'b' D [1/2] | 'c' [0]\nD -> D [1]\nU -> 'u' [1]")).vocabulary) == ["a"]


def test_wrapping_is_not_context_free():
    assert reduce(COUNTER).is_context_free and not reduce(ABCD).is_context_free


def test_helping_unknowns_get_names_of_their_own():
    names = Reduction([[], [], []], 0, ["S", "S", "S"], 1).unique_names
    assert names[0] == "S" and len(set(names)) == 3
