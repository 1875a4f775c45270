import pytest

from exact import FormatError
from exact.verification.printed.typography import keyboard, without_commas


def test_typeset_signs():
    assert keyboard(r"$2 × p − q \cdot 3$").replace(" ", "") == "2*p-q*3"


def test_commas_are_read_only_where_they_have_one_meaning():
    assert without_commas("0,125") == "0.125" and without_commas("1,234,567") == "1234567"
    with pytest.raises(FormatError):
        without_commas("1,234")
