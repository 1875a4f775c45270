from flint import fmpq

from exact.algebra.solvers.lifting import lift
from tests.known import ring

ROWS, ONES = ring(20, fmpq(1, 2)), [fmpq(1)] * 20


def test_the_solution_satisfies_its_equations_exactly():
    x = lift(ROWS, ONES, 1000)
    assert x == [1 + sum(entry * x[j] for j, entry in row.items()) for row in ROWS]


def test_too_few_rounds_give_nothing():
    assert lift(ROWS, ONES, 1) is None
