import pytest
from flint import fmpq, fmpq_mat

from exact.algebra.solvers.elimination import Elimination, pivot_order
from tests.known import ring


@pytest.mark.parametrize("size", [5, 12])
def test_the_solution_and_determinant_agree_with_flint(size):
    rows = ring(size, fmpq(1, 2))
    matrix = fmpq_mat([[int(i == j) - row.get(j, fmpq(0)) for j in range(size)] for i, row in enumerate(rows)])
    factors = Elimination(rows, pivot_order(rows, 10**6), lambda pivot: 1 / pivot)
    assert factors.solve([fmpq(1)] * size) == matrix.solve(fmpq_mat(size, 1, [1] * size)).entries()
    assert factors.minors[-1] == matrix.det()


def test_an_order_keeps_to_its_budget_and_its_last_pivots():
    full = [range(10)] * 10
    assert pivot_order(full, 5) is None
    order = pivot_order(full, 10**6, last=[0])
    assert sorted(order) == list(range(10)) and order[-1] == 0
