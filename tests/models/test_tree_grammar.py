import pytest
from hypothesis import given

import exact
from exact import FormatError, parse, probability, testing
from tests import naive
from tests.known import ABCD, R, log2

LETTERS = parse("""
    s -> 'a' A [1]
    A -> 'a' A [1/2] | 'b' B [1/2]
    B -> 'b' B [1/2] | 'c' C [1/2]
    C -> 'c' C [1/2] | 'd' D [1/2]
    D -> 'd' D [1/2] | [1/2]""")


def test_wrapping():
    assert (probability(ABCD, "a a b b c c d d"), probability(ABCD, "a b a b c d c d")) == (R(2, 9), 0)
    assert (exact.expected_length(ABCD), exact.expected_steps(ABCD), exact.cross_entropy(ABCD, LETTERS)) == (
        6,
        R(5, 2),
        6,
    )
    assert list(exact.expected_counts(ABCD).values()) == [1, R(1, 2), 1]
    assert exact.kl_divergence(ABCD, LETTERS) == 7 - R(3, 2) * log2(3)
    assert {rule.weight for rule in exact.fit_automaton(ABCD, LETTERS).rules} == {1, R(1, 3), R(2, 3)}
    assert exact.ngram_counts(ABCD, 3)["a", "b", "c"] == R(2, 3)
    assert exact.length_distribution(ABCD, 8)[4::4] == [R(2, 3), R(2, 9)]


@given(testing.tree_grammars() | testing.tree_grammars(proper=False))
def test_strings_agree_with_enumerated_derivations(grammar):
    weights = naive.adjoined_weights(grammar, 4)
    assert all(probability(grammar, words) == weights[words] for words in naive.strings(4))
    assert exact.length_distribution(grammar, 4)[4] == sum(
        weight for words, weight in weights.items() if len(words) == 4
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("t3 = (S NP* 'a')", "foot of t3 is labelled NP"),
        ("t3 = (S S* S*)", "t3 has 2 feet"),
        ("t3 = (S S:s* 'a')", "foot of t3 has the site s"),
        ("t3 = (S:lonely 'a')", "site lonely of t3 has no rules"),
        ("t3 = (S a)", "write 'a' for a word"),
        ("t3 = (S 'a'", "never closed"),
        ("t1 = (S 'a')", "t1 is defined twice"),
        ("s -> noun [1]", "s is labelled S, but the root of noun is N"),
        ("s -> t1 [1]", "initial tree t1 cannot adjoin at s"),
        ("slot -> nil [1]", "slot takes substitution"),
        ("slot -> t2 [1]", "auxiliary tree t2 cannot be substituted at slot"),
        ("s -> t9 [1]", "s chooses t9"),
        ("other -> t2 [1]", "other has rules, but is not a site"),
        ("%start t2", "t2 is an auxiliary tree"),
    ],
)
def test_validation_names_the_culprit(line, cause):
    text = "t1 = (S:s S:slot)\nt2 = (S S* 'b')\nnoun = (N N* 'n')\ns -> nil [1]\nslot -> t1 [1]\n"
    with pytest.raises(FormatError, match=f"line 6: .*{cause}"):
        parse(text + line)
