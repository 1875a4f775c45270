import pytest
import sympy

from exact.algebra.parameters.cases import explore
from exact.algebra.parameters.formulas import parameter
from exact.algebra.parameters.signs import sign
from exact.algebra.symbolic.conditions import condition
from tests.known import R, p


@pytest.mark.parametrize("chosen", [{-1}, {0}, {1}, {-1, 0}, {0, 1}, {-1, 1}])
def test_a_condition_holds_on_just_the_wanted_cases(chosen):
    cases = explore(lambda: sign((parameter("p") - 1) * (parameter("p") - 2)), ["p"])
    found = condition(
        [case for case in cases if case.outcome in chosen], [case for case in cases if case.outcome not in chosen]
    )
    for value in (R(k, 2) for k in range(-1, 7)):
        assert bool(found.subs(p, value)) == (sympy.sign((value - 1) * (value - 2)) in chosen)
