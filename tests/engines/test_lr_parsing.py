import pytest

from exact import parse
from exact.engines.lr_parsing import is_lr_either_way
from exact.models.interface import reduce


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        pytest.param("E -> E '+' T [1] | T [1]\nT -> '(' E ')' [1] | 'x' [1]", True, id="expressions"),
        pytest.param(
            "S -> A 'b' [1] | B 'c' [1]\nA -> A 'a' [1] | [1]\nB -> B 'a' [1] | [1]", True, id="from the right"
        ),
        pytest.param("S -> S S [1] | 'a' [1]", False, id="ambiguous"),
        pytest.param("S -> 'a' S 'a' [1] | 'b' S 'b' [1] | [1]", False, id="palindromes"),
    ],
)
def test_textbook_grammars(text, expected):
    assert is_lr_either_way(reduce(parse(text)).useful) == expected
