"""Find the closed forms that SymPy would evaluate wrongly, and guard them.

SymPy raises its precision when terms cancel, but only by 333 bits, and by far less inside a root or a logarithm. It
also takes the logarithm of a number near 1 to be 0. Past these points `float` gives wrong digits without a warning.
The tests below choose only the form of a result, never its value.
"""

import math

import sympy
from flint import arb, fmpq

from exact.algebra.balls import power_of_two, precision
from exact.algebra.certified import GuardedNumber
from exact.algebra.from_sympy import Converter
from exact.algebra.reals import enclose

# The bits that a plain form may lose: in all, and in the argument of a function.
_LOST_BITS, _LOST_INNER_BITS = 100, 16
_BITS = 192
# With more roots of polynomials than this, SymPy takes seconds to find a sign.
_MOST_ROOTS = 2


class _Unsafe(Exception):
    pass


def cancels(difference: fmpq, size: fmpq) -> bool:
    """Whether a difference is too small beside the size of its terms to be written as their sum."""
    return bool(abs(difference) * 2 ** (_LOST_BITS - 8) < abs(size))


def guarded(expr: sympy.Expr) -> sympy.Expr:
    """A number as it is if SymPy evaluates it rightly, and otherwise as a `GuardedNumber`."""
    if expr.is_Atom or isinstance(expr, GuardedNumber):
        return expr
    try:
        with precision(_BITS):
            _Evaluation().accurate(expr, _LOST_BITS)
    except _Unsafe:
        return GuardedNumber(expr)
    return expr


class _Evaluation:
    """Evaluates an expression as it is written, at one precision, to see how many bits that loses."""

    def __init__(self) -> None:
        self._leaves = Converter(lazy=True)
        self._known: dict[sympy.Expr, arb] = {}
        self._rounding, self._near_zero = arb(1, power_of_two(-_BITS)), power_of_two(-_LOST_INNER_BITS)
        self._roots = 0

    def accurate(self, expr: sympy.Expr, lost_bits: int) -> arb:
        ball = self._ball(expr)
        if not ball.is_finite() or ball.rel_accuracy_bits() < _BITS - lost_bits:
            raise _Unsafe
        return ball

    def _ball(self, expr: sympy.Expr) -> arb:
        if expr.is_Rational:
            # SymPy rounds even a fraction that happens to fit in a ball exactly.
            return arb(fmpq(expr.p, expr.q)) * self._rounding
        if expr.is_Add:
            return sum(map(self._ball, expr.args), arb(0))
        if expr.is_Mul:
            return math.prod(map(self._ball, expr.args), start=arb(1))
        if expr not in self._known:
            self._known[expr] = self._factor(expr)
        return self._known[expr]

    def _factor(self, expr: sympy.Expr) -> arb:
        if expr.is_Pow:
            return self.accurate(expr.base, _LOST_INNER_BITS) ** enclose(self._leaves(expr.exp))
        if isinstance(expr, sympy.log):
            logarithm = self.accurate(expr.args[0], _LOST_INNER_BITS).log()
            if not abs(logarithm) > self._near_zero:
                raise _Unsafe
            return logarithm
        if isinstance(expr, GuardedNumber):
            return self._ball(sympy.Rational(expr.evalf(_BITS // 3)))
        self._roots += isinstance(expr, sympy.CRootOf)
        if self._roots > _MOST_ROOTS:
            raise _Unsafe
        return enclose(self._leaves(expr))
