from flint import fmpq

from exact.algebra.parameters.formulas import parameter
from exact.algebra.parameters.series import expansion

P = parameter("p")


def test_a_pole():
    # 1/(t − t²) = 1/t + 1 + t + ...
    series = expansion(1 / (P - P * P), fmpq(0), 1, 8)
    assert series.lowest == -1 and [series.terms[fmpq(k)] for k in range(-1, 3)] == [1, 1, 1, 1]


def test_a_square_root_gives_the_catalan_numbers():
    series = expansion(1 - 4 * P, fmpq(0), 1, 8).square_root()
    assert [series.terms[fmpq(k)] for k in range(1, 6)] == [-2 * catalan for catalan in (1, 1, 2, 5, 14)]


def test_half_powers_from_the_left():
    assert expansion(1 - P, fmpq(1), -1, 8).square_root().terms == {fmpq(1, 2): 1}
