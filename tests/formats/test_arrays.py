from fractions import Fraction

import numpy as np
import pytest

import exact
from exact import LimitExceeded, ModelError, from_arrays
from tests.known import R

ROOTS, RULES, TERMS = [1], [[[0, 0.25], [0, 0.75]]], [[0.5, 0.5]]


class Tensor:
    def __init__(self, entries):
        self.entries = entries

    def __array__(self, dtype=None, copy=None):
        if self.entries is None:
            raise RuntimeError("use detach() first")
        return np.array(self.entries, dtype=np.float32)


def test_a_sentence_has_the_probability_that_numpy_gives_it():
    random = np.random.default_rng(0)
    roots, rules, terms = random.random(2), random.random((2, 5, 5)), random.random((3, 4))
    first, second, third = terms[:, 3], terms[:, 0], terms[:, 1]
    left, right = rules[:, 2:, 2:] @ second @ first, rules[:, 2:, 2:] @ third @ second
    expected = roots @ (rules[:, :2, 2:] @ third @ left + rules[:, 2:, :2] @ right @ first)
    assert float(exact.probability(from_arrays(roots, rules, terms), "w3 w0 w1")) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "roots, weight",
    [
        ([0.1], R(3602879701896397, 2**55)),
        (Tensor([0.1]), R(13421773, 2**27)),
        ([np.float32(0.1)], R(13421773, 2**27)),
        (np.array([0.1], dtype=np.float16), R(819, 2**13)),
        (np.array([0.25], dtype=np.longdouble), R(1, 4)),
        ([5e-324], R(1, 2**1074)),
        ([Fraction(1, 3)], R(1, 3)),
        ([R(1, 10**400)], R(1, 10**400)),
        (np.array([3]), 3),
    ],
)
def test_a_number_is_its_exact_value(roots, weight):
    assert from_arrays(roots, RULES, TERMS).rules[0].weight == weight


def test_a_large_integer_beside_a_float_is_not_rounded():
    assert from_arrays(ROOTS, RULES, [[0.5, 2**60 + 1]]).rules[-1].weight == 2**60 + 1


def test_a_zero_makes_no_rule():
    expected = "ROOT -> N0 [1]\nN0 -> N0 T0 [1/4]\nN0 -> T0 T0 [3/4]\nT0 -> 'w1' [1]"
    assert from_arrays(ROOTS, RULES, np.array([[-0.0, 1.0]])) == exact.parse(expected)


@pytest.mark.parametrize(
    "arrays, message",
    [
        (([[1]], RULES, TERMS), r"roots must have the shape \(N\), but has the shape \(1, 1\)"),
        ((ROOTS, RULES, TERMS * 2), r"rules must have the shape \(1, 3, 3\), but has the shape \(1, 2, 2\)"),
        ((ROOTS, RULES, [[1], [1, 2]]), "terms must have the shape"),
        ((ROOTS, RULES, np.array([[0.5, -0.7]])), r"terms\[0, 1\] is negative"),
        ((ROOTS, np.full((1, 2, 2), np.nan), TERMS), r"rules\[0, 0, 0\] is nan"),
        (([float("inf")], RULES, TERMS), r"roots\[0\] is inf"),
        ((["p"], RULES, TERMS), r"roots\[0\] is 'p'"),
        ((ROOTS, RULES, [[1, None]]), r"terms\[0, 1\] is None"),
        (([0], RULES, TERMS), "no start"),
        ((Tensor(None), RULES, TERMS), "detach"),
    ],
)
def test_what_is_wrong_is_named(arrays, message):
    with pytest.raises(ModelError, match=message):
        from_arrays(*arrays)


def test_too_many_rules_are_refused():
    with exact.limits(rules=4), pytest.raises(LimitExceeded, match="5 rules"):
        from_arrays(ROOTS, RULES, TERMS)


def test_a_mask_is_not_ignored():
    with pytest.raises(exact.ModelError, match="terms has masked entries"):
        exact.from_arrays([1], np.ones((1, 2, 2)), np.ma.array([[0.5, 0.5]], mask=[[0, 1]]))
