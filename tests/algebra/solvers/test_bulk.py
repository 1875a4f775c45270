"""The bulk route against the one that makes a `Real` for each product."""

import pickle
from contextlib import suppress
from unittest import mock

import pytest
import sympy
from hypothesis import given

import exact
from exact.algebra.solvers import system
from tests import awkward
from tests.known import DEGREE_SEVEN

QUANTITIES = [exact.expected_length, exact.expected_steps, exact.length_variance, exact.entropy]


def in_bulk(ask, model):
    with mock.patch.object(system, "_BULK_MONOMIALS", 1), exact.limits(degree=1, precision=4096):
        return ask(pickle.loads(pickle.dumps(model)))


@given(awkward.models(factors=("1/2", "1/10", "1e-400", "1e-20", "exp(-1)")))
def test_against_the_plain_route(model):
    for ask in QUANTITIES:
        with exact.limits(degree=1, precision=4096), suppress(exact.Undecided):
            expected = ask(model)
            low, high = exact.bounds(expected)
            found = exact.bounds(in_bulk(ask, model))
            assert found[0] <= high and low <= found[1]


@pytest.mark.parametrize("ask", QUANTITIES)
def test_a_bulk_result_pickles_and_has_any_number_of_digits(ask):
    found = pickle.loads(pickle.dumps(in_bulk(ask, DEGREE_SEVEN)))
    assert "_Times" in repr([node.operation for node in found._real.nodes()])
    assert abs(sympy.N(found, 120) / sympy.N(ask(DEGREE_SEVEN), 120) - 1) < 1e-115
