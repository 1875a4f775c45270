from flint import fmpq

from exact import parse
from exact.engines.short_strings import ShortStrings, affordable_length, is_finite
from exact.models.interface import reduce
from tests.known import NESTED


def test_nested_strings_up_to_a_length():
    expected = {tuple("a" * n + "c" + "b" * n): fmpq(2, 3 ** (n + 1)) for n in range(3)}
    assert ShortStrings(reduce(NESTED).useful, 6).weights() == expected


def test_a_cycle_without_words_leaves_a_language_finite():
    system = reduce(parse("S -> S E [1/2] | 'a' [1/2]\nE -> [1]")).useful
    assert is_finite(system) and ShortStrings(system, None).weights() == {("a",): 1}
    assert not is_finite(reduce(NESTED).useful)


def test_the_affordable_length_falls_as_the_words_multiply():
    def length(words):
        rules = " | ".join(f"'w{k}' S" for k in range(words))
        return affordable_length(reduce(parse(f"S -> {rules} |")).useful, 8)

    # A trial may list about 25,000 strings.
    assert [length(2), length(100)] == [8, 2]
