from flint import fmpq

from exact.algebra.parameters.formulas import parameter, radical

P, Q = parameter("p"), parameter("q")


def test_what_cancels_leaves_a_rational():
    assert fmpq(0) == (P * P - Q * Q) / (P - Q) - P - Q
    assert radical(P) * radical(P) - P == fmpq(0)


def test_values_and_derivatives():
    odds = P / (1 - P)
    assert odds.at({"p": fmpq(1, 4)}) == fmpq(1, 3)
    assert odds.derivative().at({"p": fmpq(1, 4)}) == fmpq(16, 9)
