import pytest

import exact
from exact import parse


@pytest.mark.parametrize(
    "text",
    [
        "0.25 S -> S b\n0.75 S -> a",
        "0.25: S -> S b\n0.75: S -> a",
        "0.25 S --> S b\n0.75 S --> a",
        "0.25 3 S --> S b\n0.75 1 S --> a",
    ],
)
def test_each_style(text):
    assert parse(text) == parse("S -> S 'b' [1/4] | 'a' [3/4]")


@pytest.mark.parametrize(
    ("style", "line"), [("weight-first", "0.25 S -> S b"), ("genlm", "0.25: S -> S b"), ("johnson", "0.25 S --> S b")]
)
def test_each_style_is_written(tmp_path, style, line):
    exact.write(parse("S -> S 'b' [1/4] | 'a' [3/4]"), tmp_path / "g", format=style)
    assert line.split() in [row.split() for row in (tmp_path / "g").read_text().splitlines()]
