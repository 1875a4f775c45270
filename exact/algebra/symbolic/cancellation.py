"""Find the closed forms that SymPy would evaluate wrongly, and guard them.

SymPy raises its precision when terms cancel, but only by 333 bits, and by far less inside a root or a logarithm. It
also takes the logarithm of a number near 1 to be 0. Past these points `float` gives wrong digits without a warning.
The tests below choose only the form of a result, never its value.
"""

import math

import sympy
from flint import arb, fmpq

from exact.algebra.numbers.balls import power_of_two, precision
from exact.algebra.numbers.reals import enclose
from exact.algebra.symbolic.certified import GuardedNumber
from exact.algebra.symbolic.from_sympy import Converter

# A plain form may lose so many bits. If a root or a logarithm in it loses more than the second number, SymPy is tried
# at a few numbers of digits, and must be right to a few units of the last.
_LOST_BITS, _LOST_INNER_BITS = 100, 16
_TRIED_DIGITS, _TRIED_UNITS = (2, 6, 15, 25), 2
_BITS = 192
# With more roots of polynomials than this in one argument, SymPy takes seconds to find a sign.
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
            evaluation = _Evaluation()
            ball = evaluation.accurate(expr)
            is_safe = not evaluation.is_doubtful or all(_agrees(expr, ball, digits) for digits in _TRIED_DIGITS)
    except _Unsafe:
        is_safe = False
    return expr if is_safe else GuardedNumber(expr)


def _agrees(expr: sympy.Expr, ball: arb, digits: int) -> bool:
    value = expr.evalf(digits)
    if not value.is_Float:
        return False
    near = sympy.Rational(value)
    return bool(abs(arb(fmpq(near.p, near.q)) / ball - 1) * 10**digits < _TRIED_UNITS)


class _Evaluation:
    """Evaluates an expression as it is written, at one precision, to see how many bits that loses."""

    def __init__(self) -> None:
        self.is_doubtful = False
        self._leaves = Converter(lazy=True)
        self._known: dict[sympy.Expr, arb] = {}
        self._rounding = arb(1, power_of_two(-_BITS))

    def accurate(self, expr: sympy.Expr) -> arb:
        return self._checked(self._ball(expr))

    def _checked(self, ball: arb) -> arb:
        if not ball.is_finite() or ball.rel_accuracy_bits() < _BITS - _LOST_BITS:
            raise _Unsafe
        return ball

    def _inner(self, ball: arb) -> arb:
        self.is_doubtful |= self._checked(ball).rel_accuracy_bits() < _BITS - _LOST_INNER_BITS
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
        if isinstance(expr, GuardedNumber):
            return self._ball(sympy.Rational(expr.evalf(_BITS // 3)))
        if not expr.is_Pow and not isinstance(expr, sympy.log):
            return enclose(self._leaves(expr))
        argument = expr.args[0]
        if not argument.is_Rational and len(argument.atoms(sympy.CRootOf)) > _MOST_ROOTS:
            raise _Unsafe
        ball = self._inner(self._ball(argument))
        return ball ** enclose(self._leaves(expr.exp)) if expr.is_Pow else self._inner(ball.log())
