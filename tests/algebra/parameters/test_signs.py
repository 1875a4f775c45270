from flint import fmpq

from exact.algebra.numbers.arithmetic import INFINITY
from exact.algebra.parameters.cases import explore
from exact.algebra.parameters.formulas import parameter
from exact.algebra.parameters.signs import equals_one, sign, square_root

P = parameter("p")


def test_numbers():
    assert [sign(value) for value in (fmpq(-1, 3), fmpq(0), square_root(fmpq(2)) - fmpq(7, 5))] == [-1, 0, 1]
    assert equals_one(square_root(fmpq(2)) * square_root(fmpq(1, 2))) and not equals_one(INFINITY)


def test_a_square_has_two_signs():
    assert {case.outcome for case in explore(lambda: sign((P - 1) * (P - 1)), ["p"])} == {0, 1}


def test_the_root_of_a_square_is_an_absolute_value():
    cases = explore(lambda: square_root((P - 1) * (P - 1)), ["p"])
    assert {case.outcome for case in cases} - {fmpq(0)} == {P - 1, 1 - P}
