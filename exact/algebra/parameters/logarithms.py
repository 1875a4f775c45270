"""Sums Σ cᵢ·log(bᵢ) in a canonical form.

Rational arguments are split over primes, or over pairwise coprime integers where factoring is costly. Their
logarithms are linearly independent, so a sum is zero exactly when no term is left.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from flint import fmpq, fmpz

from exact.algebra.numbers.arithmetic import INFINITY, ONE, ZERO, Value, accumulate, total
from exact.algebra.numbers.number_fields import Algebraic, cheap_factors
from exact.algebra.numbers.reals import Real
from exact.algebra.parameters.formulas import Formula
from exact.algebra.parameters.signs import sign
from exact.budget import current_limits
from exact.errors import Undecided

# For each term that the limit allows: the mean length of an argument, and of a coefficient.
_BITS_PER_TERM, _BITS_PER_COEFFICIENT = 200, 2_000


@dataclass(frozen=True)
class LogSum:
    """The sum of coefficient × log(argument) over `terms`; or an infinity, whose sign is `infinite`."""

    terms: tuple[tuple[Value, Value], ...] = ()
    infinite: int = 0

    def __add__(self, other: LogSum) -> LogSum:
        if self.infinite * other.infinite < 0:
            raise Undecided("the sum has infinite parts of both signs, so it has no value as written")
        return LogSum(self.terms + other.terms, self.infinite or other.infinite)

    def __neg__(self) -> LogSum:
        return LogSum(tuple((-coefficient, argument) for coefficient, argument in self.terms), -self.infinite)

    def __sub__(self, other: LogSum) -> LogSum:
        return self + -other

    def __mul__(self, scale: Value) -> LogSum:
        """Multiply by a finite scale that is not negative."""
        return LogSum(tuple((c * scale, argument) for c, argument in self.terms), self.infinite) if scale else LogSum()

    def __truediv__(self, positive: Value) -> LogSum:
        return self.__mul__(ONE / positive)


def information(counted: Iterable[tuple[Value, Value]]) -> LogSum:
    """Σ count·log(1/weight) over pairs of a count, which may be infinite, and a positive weight."""
    rational: dict[tuple[fmpz, fmpz], Value] = {}
    others: dict[Value, Value] = {}
    for count, weight in counted:
        if type(weight) is fmpq:
            key = weight.p, weight.q
            rational[key] = rational[key] + count if key in rational else count
        else:
            accumulate(others, weight, count)
    pairs = [*((count, fmpq(*key)) for key, count in rational.items()), *((c, w) for w, c in others.items())]
    result = LogSum(tuple((-count, weight) for count, weight in pairs if count is not INFINITY and count))
    for direction in {sign(ONE - weight) for count, weight in pairs if count is INFINITY}:
        result += LogSum(infinite=direction)
    return result


def log(argument: Value) -> LogSum:
    return LogSum(((ONE, argument),))


def coprime_terms(terms: dict[fmpz, Value]) -> dict[fmpz, Value]:
    """The same sum of coefficient × log(integer), over integers that are pairwise coprime."""
    primes: dict[fmpz, Value] = {}
    large: dict[fmpz, Value] = {}
    for number, coefficient in terms.items():
        for factor, exponent in cheap_factors(number) if coefficient else ():
            accumulate(primes if factor.bit_length() <= 72 else large, factor, coefficient * exponent)
    if not large:
        return {prime: coefficient for prime, coefficient in primes.items() if coefficient}
    basis: dict[fmpz, Value] = {}
    together = fmpz(1)
    pending = [*large.items(), *primes.items()]
    while pending:
        number, coefficient = pending.pop()
        if number == 1 or not coefficient:
            continue
        if number.gcd(together % number) == 1:
            basis[number] = coefficient
            together *= number
            continue
        other = next(other for other in basis if number.gcd(other) != 1)
        shared, its_coefficient = number.gcd(other), basis.pop(other)
        together //= other
        pending += [(number // shared, coefficient), (other // shared, its_coefficient)]
        pending.append((shared, coefficient + its_coefficient))
    return basis


def canonical(logs: LogSum) -> tuple[Value, list[tuple[Value, Value]], bool]:
    """A finite sum as a plain part and merged terms; and whether these are few and simple enough to write out."""
    plain: Value = ZERO
    integers: dict[fmpz, Value] = {}
    others: dict[Value, Value] = {}
    pending = list(logs.terms)
    while pending:
        coefficient, argument = pending.pop()
        if isinstance(argument, fmpq):
            accumulate(integers, argument.p, coefficient)
            accumulate(integers, argument.q, -coefficient)
        elif isinstance(argument, Real) and argument.operation == "exp":
            plain += coefficient * argument.operands[0]
        elif (parts := _multiplicative_parts(argument)) is not None:
            pending += [(coefficient * exponent, base) for base, exponent in parts]
        else:
            accumulate(others, argument, coefficient)
    budget = current_limits().terms
    small = len(integers) + len(others) <= budget and sum(n.bit_length() for n in integers) <= budget * _BITS_PER_TERM
    coefficient_bits = sum(c.height_bits() for c in integers.values() if isinstance(c, fmpq))
    small = small and coefficient_bits <= budget * _BITS_PER_COEFFICIENT
    if small:
        integers = coprime_terms(integers)
    terms: list[tuple[Value, Value]] = [(c, fmpq(n)) for n, c in integers.items()]
    terms += [(c, argument) for argument, c in others.items() if c]
    return plain, terms, small or any(isinstance(part, Formula) for term in terms for part in term)


def _multiplicative_parts(argument: Value) -> list[tuple[Value, Value]] | None:
    """A positive irrational number as a product of powers of simpler positive numbers, if it plainly is one."""
    if isinstance(argument, Algebraic):
        constant, *middle, leading = argument.as_root[0].coeffs()
        return None if any(middle) else [(fmpq(-constant, leading), fmpq(1, len(middle) + 1))]
    if not isinstance(argument, Real):
        return None
    # An operand that is a Python integer passes through the sum as any other number does.
    operands = cast("tuple[Value, ...]", argument.operands)
    if argument.operation == "^":
        return [(operands[0], operands[1])]
    if argument.operation in ("*", "/") and any(map(_is_power, operands)):
        return [(operands[0], ONE), (operands[1], ONE if argument.operation == "*" else -ONE)]
    return None


def _is_power(value: Value) -> bool:
    return isinstance(value, Real) and value.operation in ("exp", "^")


def as_real(plain: Value, terms: list[tuple[Value, Value]]) -> Value:
    return total([plain, *(Real("log", argument) * coefficient for coefficient, argument in terms)])
