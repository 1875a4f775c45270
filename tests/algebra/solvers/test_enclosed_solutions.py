from flint import fmpq

from exact.algebra.numbers.arithmetic import INFINITY
from exact.algebra.numbers.balls import endpoints, precision
from exact.algebra.solvers.enclosed_solutions import enclosed_solution


def quadratic(a, c):
    return [[(a, (0, 0), None), (c, (), None)]]


def test_the_smaller_root_is_enclosed():
    # x = x²/2 + 1/4 has the roots 1 ± √(1/2).
    [x] = enclosed_solution(quadratic(fmpq(1, 2), fmpq(1, 4)))
    with precision(200):
        low, high = endpoints(x.ball())
    assert high < 1 and (1 - high) ** 2 < fmpq(1, 2) < (1 - low) ** 2 and high - low < fmpq(1, 2**150)


def test_no_real_root_means_infinity():
    assert enclosed_solution(quadratic(fmpq(1), fmpq(1))) == [INFINITY]
