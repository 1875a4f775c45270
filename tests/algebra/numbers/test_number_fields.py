import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import sqrt

from exact.algebra.symbolic.from_sympy import from_sympy
from exact.algebra.symbolic.to_sympy import to_sympy


@given(st.lists(st.tuples(st.integers(-5, 5), st.sampled_from([2, 3, 6, 8, 10])), min_size=1, max_size=3))
def test_field_arithmetic_agrees_with_sympy(terms):
    expr = 7 / (40 + sum(c * sqrt(n) for c, n in terms) ** 2)
    assert abs(sympy.N(to_sympy(from_sympy(expr)) - expr, 30, maxn=60)) < 1e-25
