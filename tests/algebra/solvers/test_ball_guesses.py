import pytest
from flint import arb

from exact.algebra.solvers.ball_guesses import Solvers


def test_a_guess_is_near_the_solution():
    rows = [{1: arb(0.5)}, {0: arb(0.25)}]
    solve = Solvers(rows).solver(rows, [arb(1), arb(1)])
    assert [float(value) for value in solve([arb(1), arb(1)])] == pytest.approx([12 / 7, 10 / 7])


def test_no_solver_past_a_radius_of_one():
    rows = [{1: arb(2)}, {0: arb(1)}]
    assert Solvers(rows).solver(rows, [arb(1), arb(1)]) is None
