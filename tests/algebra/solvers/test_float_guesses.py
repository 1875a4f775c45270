import numpy as np
import pytest
from flint import arb, fmpq

from exact.algebra.solvers.float_guesses import FloatSolver, FloatSystem, to_floats, to_matrix
from tests.known import in_floats, ring


def test_a_linear_guess_agrees_with_numpy():
    rows = ring(30, fmpq(9, 10))
    expected = np.linalg.solve(np.eye(30) - in_floats(rows), np.ones(30))
    assert FloatSolver(to_matrix(rows)).solve(np.ones(30)) == pytest.approx(expected)


def test_newton_goes_to_the_smaller_root():
    guess, _ = FloatSystem([[(arb(0.75), (0, 0), None), (arb(0.25), (), None)]]).newton()
    assert guess == pytest.approx([1 / 3])


def test_overflow_is_no_error():
    assert not np.isfinite(to_floats([fmpq(10**400)])).any()
