"""Arithmetic on all the monomials of a large system at once.

Once its least solution has no closed form, one `Real` for each product would make a graph of millions of nodes. Here
one node stands for a whole list of numbers, which a plain loop computes in ball arithmetic.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import cast

from flint import arb

from exact.algebra.numbers.arithmetic import Value
from exact.algebra.numbers.reals import Real
from exact.algebra.solvers.equations import AnyEquations
from exact.pickles import stored

Indices = list[tuple[int, ...]]


class Column:
    """One number for each monomial, in the order of the equations."""

    def __init__(self, node: Real) -> None:
        self._node = node

    @classmethod
    def of_weights(cls, equations: AnyEquations) -> Column:
        return cls(Real(_Listed(), *[weight for row in equations for weight, _, _ in row]))

    def times_factors(self, equations: AnyEquations, x: Sequence[Value]) -> Column:
        """Each number times the values of its monomial's unknowns."""
        distinct: dict[tuple[int, ...], int] = {}
        places = [distinct.setdefault(factors, len(distinct)) for row in equations for _, factors, _ in row]
        return Column(Real(_TimesProducts(list(distinct), places), self._node, *x))

    def times_rows(self, equations: AnyEquations, scales: Sequence[Value]) -> Column:
        """Each number times the scale of its equation."""
        return Column(Real(_TimesRows(list(map(len, equations))), self._node, *scales))

    def sums(self, groups: Iterable[Sequence[int]]) -> list[Value]:
        """For each group of positions, the sum of the numbers there. A position may be repeated."""
        operation = _Sums(list(map(tuple, groups)))
        node = Real(operation, self._node)
        return [Real(k, node) for k in range(len(operation.groups))]

    def dot_logarithms(self, arguments: Column) -> Value:
        """The sum of each number times the logarithm of its counterpart."""
        return Real(_DotLogarithms(), self._node, arguments._node)


# The operations of the nodes. An operand that is itself a column arrives as a list of balls.


def _column(operand: arb) -> list[arb]:
    return cast("list[arb]", operand)


@stored
@dataclass(frozen=True)
class _Listed:
    def __call__(self, balls: list[arb]) -> list[arb]:
        return balls


@stored
@dataclass(frozen=True)
class _TimesProducts:
    products: Indices
    places: list[int]

    def __call__(self, operands: list[arb]) -> list[arb]:
        column, *x = operands
        values = []
        for factors in self.products:
            value = arb(1)
            for j in factors:
                value *= x[j]
            values.append(value)
        return list(map(operator.mul, _column(column), map(values.__getitem__, self.places)))


@stored
@dataclass(frozen=True)
class _TimesRows:
    sizes: list[int]

    def __call__(self, operands: list[arb]) -> list[arb]:
        column, *scales = operands
        return list(map(operator.mul, _column(column), chain.from_iterable(map(repeat, scales, self.sizes))))


@stored
@dataclass(frozen=True)
class _Sums:
    groups: Indices

    def __call__(self, operands: list[arb]) -> list[arb]:
        at, zero = _column(operands[0]).__getitem__, arb(0)
        return [sum(map(at, group), zero) for group in self.groups]


@stored
@dataclass(frozen=True)
class _DotLogarithms:
    def __call__(self, operands: list[arb]) -> arb:
        numbers, arguments = map(_column, operands)
        return sum(map(operator.mul, numbers, map(arb.log, arguments)), arb(0))
