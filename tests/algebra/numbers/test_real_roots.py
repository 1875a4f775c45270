import sympy
from flint import fmpz_poly
from hypothesis import assume, given
from hypothesis import strategies as st

import exact
from exact.algebra.numbers.balls import precision
from exact.algebra.numbers.real_roots import real_balls


@given(st.lists(st.integers(-(2**20), 2**20), min_size=3, max_size=9), st.integers(-60, 60))
def test_long_polynomials_against_arb(coefficients, scale):
    polynomial = fmpz_poly([(c << 500 + scale * k) + 1 for k, c in enumerate(coefficients)])
    assume([factor.degree() for factor, _ in polynomial.factor()[1]] == [polynomial.degree()])
    with precision(200):
        expected = [root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
        for ball, root in zip(real_balls(polynomial), expected, strict=True):
            assert ball.overlaps(root) and ball.rel_accuracy_bits() > 190


def test_conjugates_that_differ_in_the_330th_digit():
    mass = exact.partition(exact.parse("S -> 'a' S [1e-330*sqrt(2)] | 'a' [1 - sqrt(3)/2]"))
    assert exact.compare(mass, (1 - sympy.sqrt(3) / 2) / (1 - sympy.sqrt(2) / 10**330)) == 0
