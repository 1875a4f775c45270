"""One-sided derivatives of a formula at a point where it may be singular, from its exact series there."""

import operator
from functools import reduce

import sympy
from flint import fmpq

from exact.algebra.numbers.arithmetic import ONE, ZERO, NoClosedForm, Value
from exact.algebra.parameters.formulas import parameter
from exact.algebra.parameters.series import Series, TooShort
from exact.algebra.symbolic.comparison import compare
from exact.algebra.symbolic.from_sympy import Converter
from exact.algebra.symbolic.to_sympy import to_sympy
from exact.errors import Undecided

_DEPTHS = (3, 6, 12, 24)


class _Expander:
    """Logarithms of numbers are kept as unknowns, so that their multiples cancel exactly."""

    def __init__(self, symbol: sympy.Symbol, point: Value, side: int, depth: int) -> None:
        self._order = fmpq(depth)
        self._unknowns: dict[sympy.Expr, str] = {}
        self._known = {symbol: Series.of({ZERO: point, ONE: fmpq(side)}, self._order)}

    def __call__(self, expr: sympy.Expr) -> Series:
        if expr not in self._known:
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def number(self, value: Value) -> sympy.Expr:
        return to_sympy(value).xreplace({sympy.Symbol(name): log for log, name in self._unknowns.items()})

    def _constant(self, number: sympy.Expr) -> Series:
        for log in number.atoms(sympy.log):
            self._unknowns.setdefault(log, f"#log{len(self._unknowns)}")
        value_of = Converter({log: parameter(name) for log, name in self._unknowns.items()}, formal=True)
        return Series.of({ZERO: value_of(number)}, self._order)

    def _expand(self, expr: sympy.Expr) -> Series:
        if not expr.free_symbols:
            return self._constant(expr)
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(self, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return reduce(operator.mul, [self(expr.base)] * int(expr.exp))
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q.bit_count() == 1 and not expr.has(sympy.log):
            root = self(expr.base)
            for _ in range(expr.exp.q.bit_length() - 1):
                root = root.square_root()
            return reduce(operator.mul, [root if expr.exp > 0 else root.inverse()] * abs(expr.exp.p))
        if isinstance(expr, sympy.log) and not expr.args[0].has(sympy.log):
            lead, vanishing, rest = self(expr.args[0]).logarithm()
            if not vanishing:
                return self._constant(sympy.log(to_sympy(lead))) + rest
        raise NoClosedForm


def one_sided_slope(
    formula: sympy.Expr, symbol: sympy.Symbol, point: Value, value: sympy.Expr, side: int
) -> sympy.Expr:
    """The limit of (formula − value)/(symbol − point) from the left (−1) or right (1); nan if it is not finite."""
    for depth in _DEPTHS:
        expand = _Expander(symbol, point, side, depth)
        try:
            series = expand(formula)
        except TooShort:
            continue
        except NoClosedForm:
            raise Undecided("the formula has no power series at this point") from None
        if series.order > ONE:
            lower = {ZERO: ZERO} | {exponent: c for exponent, c in series.terms.items() if exponent < ONE}
            if any(compare(expand.number(c), 0 if exponent else value) for exponent, c in lower.items()):
                return sympy.nan
            return expand.number(series.terms.get(ONE, ZERO) * side)
    raise Undecided("too many terms of the series cancel at this point")
