from flint import fmpq

from exact.algebra.numbers.arithmetic import INFINITY, ONE, ZERO, multiply, power, product, submatrix, transpose


def test_zero_times_infinity_is_zero():
    assert product([INFINITY, ZERO]) == product([ZERO, INFINITY]) == 0
    assert fmpq(1, 2) * INFINITY is INFINITY and ONE + INFINITY is INFINITY


def test_powers():
    assert [power(fmpq(2, 3), k) for k in range(6)] == [fmpq(2**k, 3**k) for k in range(6)]


def test_sparse_matrices():
    rows = [{1: fmpq(2)}, {0: fmpq(3), 2: fmpq(5)}, {2: fmpq(7)}]
    assert multiply(rows, [fmpq(1), fmpq(10), fmpq(100)]) == [20, 503, 700]
    assert transpose(rows) == [{1: 3}, {0: 2}, {1: 5, 2: 7}]
    assert submatrix(rows, [1, 2]) == [{1: 5}, {1: 7}]
