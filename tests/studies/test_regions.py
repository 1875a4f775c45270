import sympy
from sympy import Interval, Union, sqrt

from exact import consistency_region, parse
from tests.known import BRANCHING, SARKAR_TEMPLATE, R, binary, p, q

GRID = [R(k, 6) for k in range(-1, 8)]


def test_intervals():
    assert consistency_region(BRANCHING).as_set() == Interval.Lopen(0, R(1, 2))
    edge = sqrt(2) / 2
    assert consistency_region(binary("p^2", "1 - p^2")).as_set() == Union(
        Interval.Ropen(-edge, 0), Interval.Lopen(0, edge)
    )
    root = sympy.CRootOf(2 * p**5 + 2 * p - 1, 0)
    assert consistency_region(binary("p^5 + p", "1 - p^5 - p")).as_set() == Interval.Lopen(0, root)


def test_two_and_three_parameters():
    a, b, x, y, z = sympy.symbols("a b x y z")
    region = consistency_region(parse("S -> S S S [a] | S S [b] | 'x' [1 - a - b]"))
    assert (3 * a + 2 * b <= 1) in region.args
    assert all(region.subs({a: i, b: j}) == (i > 0 and j > 0 and 3 * i + 2 * j <= 1) for i in GRID for j in GRID)
    region = consistency_region(parse(SARKAR_TEMPLATE.format("x", "y", "z")))
    assert (x + y <= 1) in region.args
    assert all(region.subs({x: i, y: j, z: R(1, 2)}) == (i > 0 and j > 0 and i + j <= 1) for i in GRID for j in GRID)


def test_an_improper_family_with_no_closed_form():
    region = consistency_region(parse("S -> S S S S [p] | A [q]\nA -> 'a' [2]"))
    assert [region.subs({p: i, q: (1 - i) / 2 + j}) for i, j in ((R(1, 4), 0), (R(1, 3), 0), (R(1, 5), R(1, 50)))] == [
        True,
        False,
        False,
    ]


def test_a_pushdown_automaton():
    pushdown = parse(
        "Z, q -> 'a' Z Z, q [p] | 'b' , q [(1 - p)/2] | , r [(1 - p)/2]\nZ, r -> 'c' Z Z, r [p] | , r [1 - p]"
    )
    assert consistency_region(pushdown).as_set() == Interval.Lopen(0, R(1, 2))
