import pickle

import mpmath
import pytest
import sympy

import exact
from exact import parse
from tests.known import G, R, binary


def agrees(number, expected):
    assert float(number) == pytest.approx(float(expected), rel=1e-15, abs=0)
    assert abs(mpmath.mpf(sympy.N(number, 40)._mpf_) / expected - 1) < 1e-38
    assert number > 0 and not number < 0 and number.is_positive


@mpmath.workdps(1000)
def test_a_long_prefix_is_the_tail_of_the_catalan_series():
    p, q = mpmath.mpf("0.01"), mpmath.mpf("0.5")
    tail = sum(mpmath.binomial(2 * n, n) / (n + 1) * p**n * q ** (n + 1) for n in range(99, 160))
    agrees(exact.prefix_probability(binary(0.01, 0.5), "a " * 100), tail)


@pytest.mark.parametrize("branch", ["1e-20", "1e-80", "1e-150", "1e-400"])
@mpmath.workdps(2000)
def test_a_rare_branch(branch):
    p, model = mpmath.mpf(branch), binary(branch, "1/2")
    mass = (1 - mpmath.sqrt(1 - 2 * p)) / (2 * p)
    split, stop = p * mass, 1 / (2 * mass)
    agrees(exact.partition(model), mass)
    bits = -(split * mpmath.log(split, 2) + stop * mpmath.log(stop, 2)) / (1 - 2 * split)
    agrees(exact.entropy(model, conditional=True), bits)
    agrees(exact.renormalize(model).rules[0].weight, split)


@mpmath.workdps(1000)
def test_roots_of_higher_degree_and_logarithms_of_fractions():
    p = mpmath.mpf("1e-150")
    agrees(exact.partition(parse("S -> S S S S S [1/7] | 'a' [1e-150]")), p)
    agrees(exact.surprisals(parse("S -> 'a' [1 - 1e-150] | 'b' [1e-150]"), "a")[0], -mpmath.log(1 - p, 2))
    agrees(parse("S -> 'a' [1 - exp(-1e-150)]").rules[0].weight, 1 - mpmath.exp(-p))


def test_a_guarded_number_is_still_its_closed_form():
    tiny = R(1, 10**150)
    number = exact.surprisals(parse("S -> 'a' [1 - 1e-150] | 'b' [1e-150]"), "a", base="e")[0]
    assert exact.compare(number, -sympy.log(1 - tiny)) == 0
    assert sympy.sympify(str(2 * number)) == 2 * number.doit()
    assert pickle.loads(pickle.dumps(number)) == number
    assert float(3 * number) == pytest.approx(3e-150, rel=1e-14, abs=0)
    assert sympy.lambdify([], number)() == pytest.approx(1e-150, rel=1e-14, abs=0)
    model = parse("S -> 'a' [(1 - exp(-1e-150))^2] | 'b' [root(x^3 + x - 1e-150, 0)]")
    assert parse(str(model)) == model == pickle.loads(pickle.dumps(model))


def test_ordinary_results_keep_their_plain_form():
    assert exact.partition(binary("1/4", "1/2")) == 2 - sympy.sqrt(2)
    assert exact.entropy(G) == 3 * sympy.log(3) / sympy.log(2) - 2
    assert isinstance(exact.partition(parse("S -> S S S [1/7] | 'a' [1/2]")), sympy.CRootOf)


def test_a_root_does_not_equal_a_number_that_is_merely_near():
    root = exact.partition(parse("S -> S S S [1/7] | 'a' [1/2]"))
    with exact.limits(degree=2):
        near = exact.partition(parse("S -> S S S [1/7] | 'a' [1/2 + 1e-200]"))
    assert isinstance(near, exact.CertifiedReal)
    for other in (near, near - R(1, 10**300), root + R(1, 10**200)):
        assert sympy.Eq(root, other) is sympy.Eq(other, root) is sympy.false
    assert root < near and near > root
    assert sympy.Eq(sympy.CRootOf(sympy.Symbol("x") ** 3 - 2, 0), sympy.cbrt(2)) is sympy.true


def test_a_negated_guarded_sum_is_printed_in_brackets():
    number = exact.entropy(binary("1e-80", "1/2"), conditional=True)
    assert sympy.latex(-number) == rf"- \left({sympy.latex(number)}\right)"
    assert str(1 - number) == f"1 - ({number})" and abs(-number) == number


def test_a_form_that_sympy_evaluates_rightly_stays_plain():
    for model in (binary("0.001", "0.9"), parse("S -> S S S [1/7] | 'a' [1/2]")):
        assert exact.entropy(model, conditional=True).is_Add
