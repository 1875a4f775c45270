import pytest

from exact.verification.printed.arrays import split_array


@pytest.mark.parametrize("text", ["[1, 2, 3]", "(1, 2, 3)", "1 2 3", "1 & 2 & 3"])
def test_lists(text):
    assert split_array(text, 3, of_rows=False) == ["1", "2", "3"]


@pytest.mark.parametrize(
    "text", ["[[1, 2], [3, 4]]", "Matrix([[1, 2], [3, 4]])", r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}"]
)
def test_matrices(text):
    assert [split_array(row, 2, of_rows=False) for row in split_array(text, 2, of_rows=True)] == [
        ["1", "2"],
        ["3", "4"],
    ]
