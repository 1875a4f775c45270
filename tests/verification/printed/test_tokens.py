from exact.verification.printed.tokens import Vocabulary, condition_brackets, printed_tokens
from tests.known import p, q

VOCABULARY = Vocabulary({"p": p, "q": q})


def test_only_known_symbols_are_taken_apart():
    assert VOCABULARY.factors("pq") == ["p", "q"] and VOCABULARY.factors("pz") == ["pz"]


def test_a_subscript_may_be_spelled_without_its_underscore():
    vocabulary = Vocabulary({"p_1": p})
    assert vocabulary.known_as("p1") == "p_1" and vocabulary.known_as("p2") is None


def test_brackets_of_conditions_are_told_from_those_of_sums():
    tokens = printed_tokens("(p < (1 - q))", VOCABULARY)
    assert tokens == ["(", "p", "<", "(", "1", "-", "q", ")", ")"]
    assert set(condition_brackets(tokens)) == {0}
