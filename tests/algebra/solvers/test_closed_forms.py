import sympy
from sympy import sqrt

import exact
from exact import CertifiedReal, Grammar, Rule, Terminal, parse, partition
from tests import naive
from tests.known import DEGREE_SEVEN, R, close, equal, has_digits, x


def test_degree_seven():
    mass = partition(DEGREE_SEVEN)
    assert sympy.degree(sympy.minimal_polynomial(mass, x)) == 7
    assert has_digits(mass, "0.313180536576674729211630242312")


def test_closed_forms_reach_degree_32_and_no_further():
    def power(n):
        return Grammar([Rule("S", ["S"] * n, R(1, 3)), Rule("S", [Terminal("a")], R(1, 2))])

    assert partition(power(32)) == sympy.CRootOf(2 * x**32 - 6 * x + 3, 0)
    assert isinstance(partition(power(33)), CertifiedReal)
    with exact.limits(degree=33):
        assert partition(power(33)) == sympy.CRootOf(2 * x**33 - 6 * x + 3, 1)


def test_five_coupled_quadratics_have_degree_31():
    rows = [
        f"N{k} -> N{k} N{k} [{1 + k % 2}/4] | N{(k + 1) % 5} N{(k + 2) % 5} [{2 - k % 2}/4] | 'a' [1/4]"
        for k in range(5)
    ]
    rows[0] = "N0 -> N0 N0 [1/3] | N1 N2 [1/2] | 'a' [1/6]"
    grammar = parse("\n".join(rows))
    [root] = partition(grammar).atoms(sympy.CRootOf)
    assert root.poly.degree() == 31
    assert close(partition(grammar), naive.masses(grammar)["N0"])


def test_a_tower_of_square_roots_outgrows_closed_forms():
    rows = [f"N{k} -> N{k} N{k} [1/3] | N{k + 1} [1/2]" for k in range(7)]
    masses = exact.inside(parse("\n".join([*rows, "N7 -> 'a' [1]"])))
    expected = sympy.Integer(1)
    for k in reversed(range(7)):
        expected = (3 - sqrt(9 - 6 * expected)) / 2
        assert close(masses[f"N{k}"], expected.n(30), 1e-14)
    assert equal(masses["N5"], (3 - sqrt(3 * sqrt(3))) / 2) and isinstance(masses["N0"], CertifiedReal)
