import pytest

from exact import FormatError
from exact.formats.detection import detect
from exact.formats.support.reader_options import Options
from tests.known import ARPA


@pytest.mark.parametrize(
    ("text", "suffix", "expected"),
    [
        ("S -> 'a' S [1/2] | [1/2]", "", "pcfg"),
        ("S -> 'a' S [1/2] | [1/2]", ".pfa", "pfa"),
        ("Z, q -> 'a' , q [1]", "", "ppda"),
        ("t = (S 'a')", "", "ptag"),
        ("(S (NP we) (VP go))", ".pcfg", "treebank"),
        ("0.5 S -> A b", "", "weight-first"),
        ("0.5 S A b", "", "columns"),
        ("0 1 a 0.5\n1", "", "openfst"),
        pytest.param(ARPA, ".pcfg", "arpa", id="arpa"),
    ],
)
def test_content_comes_before_the_suffix(text, suffix, expected):
    assert detect(text, suffix, Options()) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [(" \n", "empty"), ("# note", "only comments"), ("a\0", "not text"), ("Dear reader", "unknown format")],
)
def test_refusals(text, cause):
    with pytest.raises(FormatError, match=cause):
        detect(text, "", Options())
