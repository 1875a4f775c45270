from flint import fmpq

from exact.algebra.parameters.simplex import in_cone


def test_cone_membership():
    columns = [[fmpq(1), fmpq(1)], [fmpq(1), fmpq(3)]]
    assert in_cone(columns, [fmpq(1), fmpq(2)])
    assert not in_cone(columns, [fmpq(1), fmpq(4)])
