import pytest

import exact
from exact import ExactWarning, FormatError, parse, read, write
from tests.known import BRACKETED, R

pytestmark = pytest.mark.filterwarnings("ignore::exact.ExactWarning")


@pytest.mark.parametrize("format", ["pcfg", "nltk", "weight-first", "genlm", "johnson"])
def test_decimal_weights_are_written_exactly(format, tmp_path, recwarn):
    write(BRACKETED, tmp_path / "g.gz", format=format)
    assert read(tmp_path / "g.gz") == BRACKETED and not recwarn


def test_a_certified_weight_is_written_only_with_digits(tmp_path):
    with exact.limits(degree=2):
        grammar = exact.renormalize(parse("S -> S S S S S [1/6] | 'a' [1/2]"))
    with pytest.raises(FormatError, match="--digits"):
        write(grammar, tmp_path / "g")
    with pytest.warns(ExactWarning, match="rounded to 6 digits"):
        write(grammar, tmp_path / "g", digits=6)
    assert read(tmp_path / "g").rules[1].weight == R(f"{0.5 / 0.505501230405525:.6g}")
