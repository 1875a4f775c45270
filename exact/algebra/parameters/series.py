"""Expansions of formulas in powers of the distance t to a point, from one side (Puiseux series).

Coefficients are exact, and a series knows how far it is right. So a limit that is read from one is proved.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from flint import fmpq, fmpq_mpoly

from exact.algebra.numbers.arithmetic import ONE, ZERO, NoClosedForm, Value, accumulate, product
from exact.algebra.numbers.number_fields import nth_root
from exact.algebra.parameters.formulas import Formula, Generator
from exact.algebra.parameters.intervals import number_sign


class TooShort(Exception):
    """All the known terms of a series cancelled, so it must be computed again with more."""


@dataclass(frozen=True)
class Series:
    """The sum of coefficient × t^exponent over `terms`, plus O(t^order)."""

    terms: dict[fmpq, Value]
    order: fmpq

    @classmethod
    def of(cls, terms: dict[fmpq, Value], order: fmpq) -> Series:
        return cls({exponent: c for exponent, c in terms.items() if exponent < order and c}, order)

    @property
    def lowest(self) -> fmpq:
        return min(self.terms, default=self.order)

    def __add__(self, other: Series) -> Series:
        terms = dict(self.terms)
        for exponent, coefficient in other.terms.items():
            accumulate(terms, exponent, coefficient)
        return Series.of(terms, min(self.order, other.order))

    def __mul__(self, other: Series) -> Series:
        order = min(self.lowest + other.order, other.lowest + self.order)
        terms: dict[fmpq, Value] = {}
        for first, a in self.terms.items():
            for second, b in other.terms.items():
                if first + second < order:
                    accumulate(terms, first + second, a * b)
        return Series.of(terms, order)

    def scaled(self, factor: Value, shift: fmpq = ZERO) -> Series:
        """The series times factor × t^shift."""
        return Series.of({exponent + shift: c * factor for exponent, c in self.terms.items()}, self.order + shift)

    def inverse(self) -> Series:
        lead, exponent, rest = self._factored()
        return rest._put_into(lambda k: fmpq((-1) ** k)).scaled(ONE / lead, -exponent)

    def square_root(self) -> Series:
        lead, exponent, rest = self._factored()
        if number_sign(lead) < 0:
            raise NoClosedForm
        binomial = rest._put_into(lambda k: product(fmpq(1 - 2 * j, 2 * j + 2) for j in range(k)))
        return binomial.scaled(nth_root(lead, 2), exponent / 2)

    def logarithm(self) -> tuple[Value, fmpq, Series]:
        """Return c, v and s such that the logarithm is log(c) + v·log(t) + s."""
        lead, exponent, rest = self._factored()
        if number_sign(lead) < 0:
            raise NoClosedForm
        return lead, exponent, rest._put_into(lambda k: fmpq((-1) ** (k + 1), k) if k else ZERO)

    def _factored(self) -> tuple[Value, fmpq, Series]:
        """Return c, v and a vanishing series u such that this is c·t^v·(1 + u)."""
        for exponent, lead in sorted(self.terms.items(), key=lambda term: term[0]):
            if number_sign(lead):
                later = Series({e: c for e, c in self.terms.items() if e > exponent}, self.order)
                return lead, exponent, later.scaled(ONE / lead, -exponent)
        raise TooShort

    def _put_into(self, coefficient: Callable[[int], Value]) -> Series:
        """Σ coefficient(k) × self^k, for a series that vanishes with t."""
        result, raised, k = Series.of({ZERO: coefficient(0)}, self.order), self, 1
        while raised.terms:
            result += raised.scaled(coefficient(k))
            raised, k = Series.of((raised * self).terms, self.order), k + 1
        return result


def expansion(value: Value, end: Value | None, side: int, depth: int) -> Series:
    """A value in one parameter, at end + side·t; or at −side/t if the end is None. More depth gives more terms."""
    order = fmpq(depth)
    if not isinstance(value, Formula):
        return Series.of({ZERO: value}, order)

    @cache
    def raised(generator: Generator, exponent: int) -> Series:
        if exponent > 1:
            return raised(generator, exponent // 2) * raised(generator, exponent - exponent // 2)
        if generator.radicand is not None:
            return expansion(generator.radicand, end, side, depth).square_root()
        if generator.constant is not None:
            return Series.of({ZERO: generator.constant}, order)
        return Series.of({-ONE: fmpq(-side)} if end is None else {ZERO: end, ONE: fmpq(side)}, order)

    def expand(polynomial: fmpq_mpoly) -> Series:
        result = Series({}, order)
        for exponents, coefficient in polynomial.terms():
            term = Series.of({ZERO: coefficient}, order)
            for generator, exponent in zip(value.ring.generators, exponents):
                term = term * raised(generator, int(exponent)) if exponent else term
            result += term
        return result

    return expand(value.top) * expand(value.bottom).inverse()
