from flint import fmpq

from exact.algebra.solvers.equations import evaluate, jacobian, productive, restrict

# x = 2x²y + 3, y = 5x, z = xz
EQUATIONS = [[(fmpq(2), (0, 0, 1), None), (fmpq(3), (), None)], [(fmpq(5), (0,), None)], [(fmpq(1), (0, 2), None)]]
POINT = [fmpq(2), fmpq(3), fmpq(7)]


def test_values_and_derivatives():
    assert evaluate(EQUATIONS, POINT) == [27, 10, 14]
    assert jacobian(EQUATIONS, POINT) == [{0: 24, 1: 8}, {0: 5}, {0: 7, 2: 2}]


def test_an_unknown_that_always_needs_itself_is_not_productive():
    assert productive(EQUATIONS) == [0, 1]


def test_restriction_fixes_the_other_unknowns():
    assert evaluate(restrict(EQUATIONS, [0], POINT), [fmpq(10)]) == [603]
