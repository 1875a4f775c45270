import numpy as np
import sympy
from flint import fmpq
from hypothesis import given

from exact.algebra.solvers.adjugate import characteristic
from exact.algebra.solvers.spectrum import spectral_radius
from exact.algebra.symbolic.to_sympy import to_sympy
from tests.known import close, in_floats, matrices, x


@given(matrices)
def test_radius_and_polynomial_agree_with_peers(rows):
    assert close(to_sympy(spectral_radius(rows)), max(abs(np.linalg.eigvals(in_floats(rows)))), 1e-4)
    matrix = sympy.Matrix([[to_sympy(row.get(j, 0)) for j in range(len(rows))] for row in rows])
    assert list(map(to_sympy, characteristic(rows)))[::-1] == matrix.charpoly(x).all_coeffs()


def test_a_large_block_keeps_a_closed_form_that_it_has():
    # Two classes of 20 symbols, with 1 and 2 children of the other class for each: the radius is √2.
    rows = [{20 * (i < 20) + (i + k) % 20: fmpq(1 + (i >= 20), 2) for k in (0, 1)} for i in range(40)]
    assert to_sympy(spectral_radius(rows)) == sympy.sqrt(2)
