from flint import fmpq, fmpq_mat

from exact.algebra.numbers.arithmetic import ONE
from exact.algebra.solvers.adjugate import Adjugate
from exact.algebra.solvers.spectrum import dense
from tests.known import ring


def test_adjugate_agrees_with_flint():
    rows = ring(9, fmpq(2, 3))
    identity = fmpq_mat([[int(i == j) for j in range(9)] for i in range(9)])
    assert Adjugate(rows).solve([ONE] * 9) == (identity - dense(rows)).solve(fmpq_mat(9, 1, [1] * 9)).entries()
    assert Adjugate(rows).minors[-1] == (identity - dense(rows)).det()
