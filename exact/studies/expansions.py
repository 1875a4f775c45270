"""One-sided derivatives of a formula at a point where it may be singular, from its exact series there.

With the parameter at point ± tᵏ, for a power of two k that the nesting of square roots decides, a formula is a Laurent
series in t. Each series carries the order up to which it is known, so a term that is read is never a guess.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import sympy
from flint import fmpq

from exact.algebra.adjugate import convolve
from exact.algebra.comparison import compare
from exact.algebra.formulas import parameter
from exact.algebra.from_sympy import from_sympy
from exact.algebra.numberfield import nth_root
from exact.algebra.to_sympy import to_sympy
from exact.algebra.values import ONE, ZERO, Value, power, total
from exact.errors import Undecided

# Each attempt has a power k and a number of terms.
_ATTEMPTS = ((1, 5), (2, 16), (4, 48), (8, 96))


class _TooCoarse(Exception):
    """The series needs more terms, or a higher power of t."""


@dataclass(frozen=True)
class _Series:
    """t^order × (terms[0] + terms[1]·t + …), of which nothing is known past the last term."""

    order: int
    terms: list[Value]

    @property
    def known(self) -> int:
        return self.order + len(self.terms)

    def __getitem__(self, exponent: int) -> Value:
        if exponent >= self.known:
            raise _TooCoarse
        return self.terms[exponent - self.order] if exponent >= self.order else ZERO

    def __add__(self, other: _Series) -> _Series:
        order, known = min(self.order, other.order), min(self.known, other.known)
        terms = [self[k] + other[k] for k in range(order, known)]
        zeros = next((k for k, term in enumerate(terms) if term), len(terms))
        return _Series(order + zeros, terms[zeros:])

    def __mul__(self, other: _Series) -> _Series:
        size = min(len(self.terms), len(other.terms))
        return _Series(self.order + other.order, convolve(self.terms[:size], other.terms, size))

    def power(self, exponent: fmpq) -> _Series:
        """By comparing terms in f·g′ = exponent·f′·g, for g = f^exponent."""
        first, order = self[self.order], self.order * exponent
        if order.q != 1:
            raise _TooCoarse
        root = first if exponent.q == 1 else nth_root(first, int(exponent.q))
        terms = [power(root, int(exponent.p))]
        for n in range(1, len(self.terms)):
            terms.append(
                total(self.terms[k] * terms[n - k] * (exponent * k - n + k) for k in range(1, n + 1)) / first / n
            )
        return _Series(int(order.p), terms)


class _Expander:
    """Logarithms of numbers are kept as unknowns, so that their multiples cancel exactly."""

    def __init__(self, symbol: sympy.Symbol, point: Value, side: int, step: int, size: int) -> None:
        self._size = size
        self._unknowns: dict[sympy.Expr, str] = {}
        self._known = {symbol: self._constant(point) + _Series(step, self._constant(ONE * side).terms)}

    def __call__(self, expr: sympy.Expr) -> _Series:
        if expr not in self._known:
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def number(self, value: Value) -> sympy.Expr:
        return to_sympy(value).xreplace({sympy.Symbol(name): log for log, name in self._unknowns.items()})

    def _constant(self, value: Value) -> _Series:
        return _Series(0, [value, *[ZERO] * (self._size - 1)]) if value else _Series(self._size, [])

    def _unknown(self, log: sympy.Expr) -> Value:
        return parameter(self._unknowns.setdefault(log, f"#log{len(self._unknowns)}")) if log != 0 else ZERO

    def _expand(self, expr: sympy.Expr) -> _Series:
        if not expr.free_symbols and not expr.has(sympy.log):
            return self._constant(from_sympy(expr))
        if expr.is_Add or expr.is_Mul:
            return reduce(_Series.__add__ if expr.is_Add else _Series.__mul__, map(self, expr.args))
        if expr.is_Pow and expr.exp.is_Rational and (expr.exp.is_Integer or not expr.has(sympy.log)):
            base = self(expr.base)
            if compare(self.number(base[base.order]), 0):
                return base.power(from_sympy(expr.exp))
        if isinstance(expr, sympy.log) and not expr.args[0].has(sympy.log):
            return self._logarithm(self(expr.args[0]))
        raise Undecided(f"no series of {expr} is known at this point")

    def _logarithm(self, argument: _Series) -> _Series:
        """The integral of f′/f."""
        first = self.number(argument[argument.order])
        if argument.order or compare(first, 0) <= 0:
            raise Undecided("a logarithm is singular at this point")
        ratio = _Series(0, [term * k for k, term in enumerate(argument.terms)]) * argument.power(-ONE)
        rest = _Series(1, [ratio[k] / k for k in range(1, ratio.known)])
        return self._constant(self._unknown(sympy.log(first))) + rest


def one_sided_slope(
    formula: sympy.Expr, symbol: sympy.Symbol, point: Value, value: sympy.Expr, side: int
) -> sympy.Expr:
    """The limit of (formula − value)/(symbol − point) from the left (−1) or right (1); nan if it is not finite."""
    for step, size in _ATTEMPTS:
        expand = _Expander(symbol, point, side, step, size)
        try:
            series = expand(formula)
            lower = range(min(series.order, 0), step)
            if any(compare(expand.number(series[k]), 0 if k else value) for k in lower):
                return sympy.nan
            return expand.number(series[step] * side)
        except _TooCoarse:
            continue
    raise Undecided("too many terms of the series cancel at this point")
