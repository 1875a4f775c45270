"""Real numbers that are known by how to enclose them.

A `Real` is a node in a graph of operations. It is evaluated in ball arithmetic at any precision, so its digits are
proved, but it is proved equal to another number only if algebra alone shows that. The graph is walked without
recursion: it can be as deep as the user's grammar.
"""

from __future__ import annotations

import hashlib
import operator
from collections.abc import Callable
from typing import Any

from flint import arb, fmpq

from exact.algebra.numbers.arithmetic import ONE, ZERO, Extended, Value
from exact.algebra.numbers.balls import FIRST_PRECISION, precision, precisions, working_bits
from exact.algebra.numbers.digit_recognition import guess_rational
from exact.algebra.numbers.identities import constant_of
from exact.budget import current_limits
from exact.errors import Undecided
from exact.pickles import stored

_OPERATIONS: dict[str, Callable[..., arb]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "exp": arb.exp,
    "log": arb.log,
    "max": arb.max,
    "pi": arb.pi,
    "digits of": operator.pos,
}
# A graph with more edges than this gets a smaller share of the precision limit.
_SMALL_GRAPH = 4_000
_BITS_PER_COEFFICIENT_BIT = 4


class Irrational(Extended):
    """A number, other than an `fmpq`, that ball arithmetic can enclose."""

    __slots__ = ()

    def ball(self) -> arb:
        """An enclosure at the working precision."""
        raise NotImplementedError

    def sign(self) -> int:
        raise NotImplementedError

    def height_bits(self) -> int:
        """The size of the number's own coefficients, if it has any."""
        return 0


NUMBERS = (fmpq, int, Irrational)


def enclose(value: Value) -> arb:
    return value.ball() if isinstance(value, Irrational) else arb(value)


@stored
class Real(Irrational):
    """`operation` applied to `operands`.

    The operation is a name in `_OPERATIONS`; or an index into the list of balls that the one operand yields; or a
    picklable callable from balls to a ball or a list of them, whose `repr` identifies it.
    """

    __slots__ = ("_ball", "_bits", "_digest", "operands", "operation")

    def __init__(self, operation: Any, *operands: Value) -> None:
        self.operation, self.operands = operation, operands
        self._bits = 0
        self._ball: Any = None
        self._digest = ""

    def _walk(self, done: Callable[[Real], Any], visit: Callable[[Real], None]) -> None:
        """Visit operands first; `visit` must make its node `done`."""
        stack = [self]
        while stack:
            node = stack[-1]
            if done(node):
                stack.pop()
                continue
            waiting = [operand for operand in node.operands if type(operand) is Real and not done(operand)]
            if waiting:
                stack += waiting
            else:
                visit(stack.pop())

    def ball(self) -> Any:
        bits = working_bits()

        def evaluate(node: Real) -> None:
            balls: list[Any] = [
                operand._ball if type(operand) is Real else enclose(operand) for operand in node.operands
            ]
            operation = node.operation
            if type(operation) is int:
                node._ball = balls[0][operation]
            else:
                node._ball = _OPERATIONS[operation](*balls) if type(operation) is str else operation(balls)
            node._bits = bits

        if self._bits < bits:
            self._walk(lambda node: node._bits >= bits, evaluate)
        return self._ball

    def nodes(self) -> list[Real]:
        """The whole graph, operands first."""
        seen: dict[int, Real] = {}
        self._walk(lambda node: id(node) in seen, lambda node: seen.update({id(node): node}))
        return list(seen.values())

    def digest(self) -> str:
        """Equal for numbers that were built in the same way."""

        def summarise(node: Real) -> None:
            parts = [operand._digest if type(operand) is Real else str(operand) for operand in node.operands]
            node._digest = hashlib.blake2b(f"{node.operation!r}{parts}".encode(), digest_size=16).hexdigest()

        self._walk(lambda node: node._digest, summarise)
        return self._digest

    def affordable_bits(self) -> int:
        """Long coefficients can cancel in all their digits, so they earn precision beyond the limit."""
        operands = [operand for node in self.nodes() for operand in node.operands]
        longest = max((operand.height_bits() for operand in operands if type(operand) is not int), default=0)
        return affordable_bits(len(operands)) + _BITS_PER_COEFFICIENT_BIT * longest

    def simplified(self) -> Value:
        """The short fraction that algebra alone shows this number to be, or else the number itself."""
        with precision(FIRST_PRECISION):
            ball = self.ball()
        plausible = ball.is_finite() and (ball.contains(0) or guess_rational(ball, FIRST_PRECISION // 2) is not None)
        constant = constant_of(self) if plausible else None
        return self if constant is None else constant

    def sign(self) -> int:
        most = None
        for bits in precisions():
            with precision(bits):
                ball = self.ball()
            if ball > 0 or ball < 0 or ball.is_zero():
                return int(ball > 0) - int(ball < 0)
            if most is None and (constant := constant_of(self)) is not None:
                return int(constant > 0) - int(constant < 0)
            most = most or self.affordable_bits()
            if bits >= most:
                break
        raise Undecided(f"two numbers may be equal: their difference is {ball.str(3)}, and has no closed form")

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = self.nodes()
        place = {id(node): [k] for k, node in enumerate(nodes)}
        return _rebuild_real, ([(node.operation, [place.get(id(x), x) for x in node.operands]) for node in nodes],)

    def __add__(self, other: Value) -> Value:
        if not isinstance(other, NUMBERS):
            return NotImplemented
        return Real("+", self, other) if other else self

    def __sub__(self, other: Value) -> Value:
        if not isinstance(other, NUMBERS):
            return NotImplemented
        return ZERO if other is self else Real("-", self, other)

    def __rsub__(self, other: Value) -> Value:
        return Real("-", other, self) if isinstance(other, NUMBERS) else NotImplemented

    def __neg__(self) -> Value:
        return Real("-", ZERO, self)

    def __mul__(self, other: Value) -> Value:
        if type(other) is Real:
            return self._times(other)
        if not isinstance(other, NUMBERS):
            return NotImplemented
        return ZERO if not other else self if other == ONE else Real("*", self, other)

    def _times(self, other: Real) -> Value:
        """Logarithmic weights stay single powers, however long the path that multiplies them."""
        if self.operation == other.operation and self.operation in ("exp", "^"):
            *base, exponent = self.operands
            if base == list(other.operands[:-1]) and type(exponent) is type(other.operands[-1]) is fmpq:
                exponent += other.operands[-1]
                if base and exponent.q == 1 and type(base[0]) is fmpq:
                    return base[0] ** exponent.p
                return Real(self.operation, *base, exponent) if exponent else ONE
        return Real("*", self, other)

    def __truediv__(self, other: Value) -> Value:
        if not isinstance(other, NUMBERS):
            return NotImplemented
        return ONE if other is self else self if other == ONE else Real("/", self, other)

    def __rtruediv__(self, other: Value) -> Value:
        if not isinstance(other, NUMBERS):
            return NotImplemented
        return Real("/", other, self) if other else ZERO

    __radd__ = __add__
    __rmul__ = __mul__


def affordable_bits(size: int) -> int:
    """The precision at which to give up on a question about a computation of this size."""
    limit = current_limits().precision
    return max(limit // 32, limit * _SMALL_GRAPH // max(size, _SMALL_GRAPH))


def _rebuild_real(recipe: list[tuple[Any, list[Any]]]) -> Real:
    nodes: list[Real] = []
    for operation, operands in recipe:
        nodes.append(Real(operation, *[nodes[x[0]] if isinstance(x, list) else x for x in operands]))
    return nodes[-1]
