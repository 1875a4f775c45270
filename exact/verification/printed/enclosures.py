"""Ball arithmetic on a printed formula whose decimals range over their rounding intervals."""

import math
from collections.abc import Mapping

import sympy
from flint import arb

from exact.algebra.numbers.arithmetic import NoClosedForm
from exact.algebra.numbers.balls import precision
from exact.algebra.numbers.reals import enclose
from exact.algebra.symbolic.comparison import compare, enclosable, is_infinite

Box = Mapping[sympy.Symbol, tuple[sympy.Expr, sympy.Expr]]

_BITS = 256
_HALVINGS = 6


def enclosure(expr: sympy.Expr, box: Box) -> arb:
    """A ball around every value in the box. If it is finite, the formula is real and continuous there."""
    with precision(_BITS):
        return _ball(expr, box)


def _ball(expr: sympy.Expr, box: Box) -> arb:
    if is_infinite(expr) or expr in (sympy.nan, sympy.zoo):
        return arb("nan")
    if expr in box:
        low, high = box[expr]
        return _ball(low, {}).union(_ball(high, {}))
    if expr.is_Add:
        return sum((_ball(term, box) for term in expr.args), arb(0))
    if expr.is_Mul:
        return math.prod((_ball(factor, box) for factor in expr.args), start=arb(1))
    if expr.is_Pow and expr.exp.is_Integer:
        return _ball(expr.base, box) ** int(expr.exp)
    if expr.is_Pow:
        return (_ball(expr.base, box).log() * _ball(expr.exp, box)).exp()
    if isinstance(expr, sympy.exp):
        return _ball(expr.args[0], box).exp()
    if isinstance(expr, sympy.log):
        return _ball(expr.args[0], box).log()
    if expr.free_symbols:
        raise NoClosedForm
    return enclose(enclosable(expr))


def sign_throughout(expr: sympy.Expr, box: Box, halvings: int = _HALVINGS) -> int:
    """1 or -1 if that is proved to be the sign in the whole box, and otherwise 0."""
    ball = enclosure(expr, box)
    if ball > 0 or ball < 0:
        return 1 if ball > 0 else -1
    varying = [symbol for symbol, (low, high) in box.items() if low != high and expr.has(symbol)]
    if not halvings or not varying:
        return 0
    symbol = varying[halvings % len(varying)]
    low, high = box[symbol]
    first = sign_throughout(expr, {**box, symbol: (low, (low + high) / 2)}, halvings - 1)
    is_shared = first and first == sign_throughout(expr, {**box, symbol: ((low + high) / 2, high)}, halvings - 1)
    return first if is_shared else 0


def resolved_at(expr: sympy.Expr, point: Mapping[sympy.Symbol, sympy.Expr], box: Box) -> sympy.Expr:
    """The pieces that apply at a point. Raises `NoClosedForm` unless they are the same in the whole box."""

    def holds(condition: sympy.Basic) -> bool | None:
        if isinstance(condition, sympy.And | sympy.Or):
            decisive, parts = isinstance(condition, sympy.Or), list(map(holds, condition.args))
            return decisive if decisive in parts else None if None in parts else not decisive
        if isinstance(condition, sympy.Not):
            return None if (inner := holds(condition.args[0])) is None else not inner
        if not isinstance(condition, sympy.Rel):
            return bool(condition) if condition in (sympy.true, sympy.false) else None
        gap = resolved_at(condition.lhs - condition.rhs, point, box)
        side = sign_throughout(gap, box) if gap.free_symbols else compare(gap, 0)
        return None if gap.free_symbols and not side else bool(condition.func(side, 0))

    if not expr.has(sympy.Piecewise):
        return expr.xreplace(point)
    if not isinstance(expr, sympy.Piecewise):
        return expr.func(*(resolved_at(part, point, box) for part in expr.args))
    for piece, condition in expr.args:
        if (applies := holds(condition)) is None:
            break
        if applies:
            return resolved_at(piece, point, box)
    raise NoClosedForm
