"""Real algebraic numbers, as elements of number fields Q(θ).

Numbers of different fields meet in a field that holds both. If that is past the degree limit, the result is a `Real`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import lru_cache
from itertools import count

from flint import arb, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from exact.algebra.numbers.arithmetic import NOT_IMPLEMENTED, ONE, ZERO, Value
from exact.algebra.numbers.balls import precision, precisions, working_bits
from exact.algebra.numbers.digit_recognition import at_ball, guess_coordinates
from exact.algebra.numbers.real_roots import real_balls
from exact.algebra.numbers.reals import Irrational, Real, enclose
from exact.budget import current_limits
from exact.pickles import stored
from exact.threads import cached_property

_X = fmpq_poly([0, 1])
_PolynomialOperator = Callable[[fmpq_poly, fmpq_poly | fmpq | int], fmpq_poly]


@stored
class NumberField:
    """Q(θ), where θ is the real root number `index`, from the left, of an irreducible polynomial."""

    def __init__(self, coefficients: tuple[fmpz, ...], index: int) -> None:
        self.coefficients, self.index = coefficients, index
        self.modulus = fmpq_poly(list(coefficients))
        self.degree = len(coefficients) - 1
        self._root = (0, arb(0))

    def root(self) -> arb:
        if self._root[0] < working_bits():
            self._root = working_bits(), real_balls(self.modulus.numer())[self.index]
        return self._root[1]

    def element(self, polynomial: fmpq_poly) -> Value:
        return Algebraic(self, polynomial) if polynomial.degree() > 0 else polynomial[0]

    def multiplication(self, polynomial: fmpq_poly) -> fmpq_mat:
        """The matrix of multiplying by an element, in the power basis."""
        return _columns([polynomial.left_shift(k) % self.modulus for k in range(self.degree)], self.degree)

    def generator(self) -> Algebraic:
        return Algebraic(self, _X)

    def __reduce__(self) -> tuple[object, ...]:
        return _field, (self.coefficients, self.index)


@lru_cache(maxsize=4096)
def _field(coefficients: tuple[fmpz, ...], index: int) -> NumberField:
    return NumberField(coefficients, index)


@stored
class Algebraic(Irrational):
    """An irrational element of a number field: `polynomial` at the field's generator."""

    def __init__(self, field: NumberField, polynomial: fmpq_poly) -> None:
        self.field, self.polynomial = field, polynomial

    def ball(self) -> arb:
        wanted = working_bits()
        for bits in precisions(first=wanted + 32):
            with precision(bits):
                ball = at_ball(self.polynomial, self.field.root())
            if ball.rel_accuracy_bits() >= wanted:
                break
        return ball

    def sign(self) -> int:
        with precision(32):
            return 1 if self.ball() > 0 else -1

    def height_bits(self) -> int:
        return self.polynomial.numer().height_bits() + self.polynomial.denom().bit_length()

    def matrix(self) -> fmpq_mat:
        """Multiplication by this number, in the power basis."""
        return self.field.multiplication(self.polynomial)

    @cached_property
    def as_root(self) -> tuple[fmpz_poly, int]:
        """The minimal polynomial, and which of its real roots this is."""
        if self.polynomial == _X:
            return self.field.modulus.numer(), self.field.index
        return _locate([self.matrix().charpoly().numer().factor_squarefree()[1][0][0]], self)

    def inverse(self) -> Algebraic:
        return Algebraic(self.field, self.polynomial.xgcd(self.field.modulus)[1])

    def _combine(self, other: Value | int, symbol: str, combine: _PolynomialOperator) -> Value:
        if isinstance(other, fmpq | int):
            return self.field.element(combine(self.polynomial, other))
        if not isinstance(other, Algebraic):
            return NOT_IMPLEMENTED
        field, left, right = self.field, self.polynomial, other.polynomial
        if other.field is not field:
            common = _join(field, other.field, current_limits().degree)
            if common is None:
                return ZERO if symbol == "-" and self == other else Real(symbol, self, other)
            field = common[0]
            left, right = _compose(left, common[1], field.modulus), _compose(right, common[2], field.modulus)
        return field.element(combine(left, right) % field.modulus)

    def __add__(self, other: Value | int) -> Value:
        return self._combine(other, "+", operator.add)

    def __sub__(self, other: Value | int) -> Value:
        return self._combine(other, "-", operator.sub)

    def __rsub__(self, other: Value | int) -> Value:
        return -self + other

    def __mul__(self, other: Value | int) -> Value:
        return self._combine(other, "*", operator.mul)

    def __neg__(self) -> Algebraic:
        return Algebraic(self.field, -self.polynomial)

    def __truediv__(self, other: Value | int) -> Value:
        return self * (ONE / other)

    def __rtruediv__(self, other: Value | int) -> Value:
        return self.inverse() * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Algebraic):
            return False
        return self.polynomial == other.polynomial if self.field is other.field else self.as_root == other.as_root

    def __hash__(self) -> int:
        return hash(tuple(self.as_root[0].coeffs()))

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickle, (self.field, self.polynomial.coeffs())

    def __repr__(self) -> str:
        return f"({self.polynomial} at root {self.field.index} of {self.field.modulus})"


def _unpickle(field: NumberField, coefficients: list[fmpq]) -> Algebraic:
    return Algebraic(field, fmpq_poly(coefficients))


def _factors(polynomial: fmpq_poly) -> list[fmpz_poly]:
    return [factor for factor, _ in polynomial.numer().factor()[1]]


def _locate(irreducibles: list[fmpz_poly], number: Value) -> tuple[fmpz_poly, int]:
    """Which root of which polynomial `number` is, given that it is one of them."""
    for bits in precisions(first=64):
        with precision(bits):
            ball = enclose(number)
            irreducibles = [factor for factor in irreducibles if at_ball(factor, ball).contains(0)]
            near = [(f, k) for f in irreducibles for k, root in enumerate(real_balls(f)) if root.overlaps(ball)]
        if len(near) < 2:
            break
    return near[0]


def root_of(irreducible: fmpz_poly, index: int) -> Value:
    """The real root number `index` of a primitive irreducible polynomial with a positive leading coefficient."""
    if irreducible.degree() == 1:
        return fmpq(-irreducible[0], irreducible[1])
    if irreducible.degree() == 2:
        c, b, a = irreducible.coeffs()
        return (rational_sqrt(fmpq(b * b - 4 * a * c)) * (2 * index - 1) - fmpq(b)) / fmpq(2 * a)
    return _field(tuple(irreducible.coeffs()), index).generator()


def real_roots(polynomial: fmpq_poly) -> list[Value]:
    """The distinct real roots of a non-zero polynomial, from the left."""
    with precision(64):
        roots = [root_of(f, k) for f in _factors(polynomial) for k in range(len(real_balls(f)))]
    for bits in precisions(first=64):
        with precision(bits):
            located = sorted(((enclose(root), root) for root in roots), key=lambda pair: pair[0].mid())
        if all(located[k][0] < located[k + 1][0] for k in range(len(located) - 1)):
            break
    return [root for _, root in located]


def identify(polynomial: fmpq_poly, number: Real) -> Value:
    """`number`, known to be a root of `polynomial`, in closed form if the degree limit allows."""
    factors = _factors(polynomial)
    if min(factor.degree() for factor in factors) > current_limits().degree:
        return number
    factor, index = _locate(factors, number)
    return root_of(factor, index) if factor.degree() <= current_limits().degree else number


def height_bits(number: Value) -> int:
    """The size of an exact number; 0 for any other value."""
    return number.height_bits() if isinstance(number, fmpq | Algebraic) else 0


def degree_of(number: Value) -> int:
    return number.field.degree if isinstance(number, Algebraic) else 1


def split_square(number: fmpz) -> tuple[fmpz, fmpz]:
    """Write a positive number as s²d and return (s, d), where d has no square factor that is cheap to find."""
    outside, inside = fmpz(1), fmpz(1)
    for factor, exponent in cheap_factors(number):
        if factor.is_square():
            factor, exponent = factor.isqrt(), 2 * exponent
        outside *= factor ** (exponent // 2)
        inside *= factor ** (exponent % 2)
    return outside, inside


def cheap_factors(number: fmpz) -> list[tuple[fmpz, int]]:
    """Prime factors; but those of a large number include one cofactor that may be composite."""
    if number.bit_length() <= 72:
        return list(number.factor())
    smooth = fmpz(1)
    shared = number.gcd(_small_primes())
    while shared != 1:
        smooth, number = smooth * shared, number // shared
        shared = number.gcd(shared)
    return [*smooth.factor(), *(number.factor() if number.bit_length() <= 72 else [(number, 1)])]


@lru_cache(maxsize=1)
def _small_primes() -> fmpz:
    return fmpz.primorial_ui(fmpz(1 << 12))


def rational_sqrt(number: fmpq) -> Value:
    if not number:
        return ZERO
    (top, top_rest), (bottom, bottom_rest) = split_square(number.p), split_square(number.q)
    scale, radicand = fmpq(top, bottom * bottom_rest), top_rest * bottom_rest
    return scale if radicand == 1 else _field((-radicand, fmpz(0), fmpz(1)), 1).generator() * scale


def nth_root(number: Value, n: int) -> Value:
    """The non-negative n-th root of a non-negative number."""
    if isinstance(number, fmpq) and (n == 2 or not number):
        return rational_sqrt(number)
    enclosed = Real("^", number, fmpq(1, n))
    if isinstance(number, Real) or n > current_limits().degree:
        return enclosed
    assert isinstance(number, fmpq | Algebraic)
    minimal = fmpq_poly([-number, 1] if isinstance(number, fmpq) else number.as_root[0])
    return identify(minimal(_X**n), enclosed)


def _columns(polynomials: list[fmpq_poly], size: int) -> fmpq_mat:
    return fmpq_mat([[polynomial[i] for polynomial in polynomials] for i in range(size)])


def _compose(outer: fmpq_poly, inner: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    if inner == _X and outer.degree() < modulus.degree():
        return outer
    result = fmpq_poly()
    for coefficient in reversed(outer.coeffs()):
        result = (result * inner + coefficient) % modulus
    return result


Join = tuple[NumberField, fmpq_poly, fmpq_poly]


@lru_cache(maxsize=4096)
def _join(first: NumberField, second: NumberField, limit: int) -> Join | None:
    """A field that holds both, and their generators in it. One of the two is kept if it is large enough."""
    if (first.degree, second.coefficients, second.index) < (second.degree, first.coefficients, first.index):
        swapped = _join(second, first, limit)
        return swapped and (swapped[0], swapped[2], swapped[1])
    if first.coefficients == second.coefficients and first.index == second.index:
        return first, _X, _X
    dimension = first.degree * second.degree
    if dimension > 36 and first.degree % second.degree == 0 and (image := _embed(second, first)) is not None:
        return first, _X, image
    if dimension > 4 * limit or math.lcm(first.degree, second.degree) > max(limit, first.degree):
        return None
    field, left, right = _compositum(first, second)
    if field.degree == first.degree:
        powers = [_compose(_X**k, left, field.modulus) for k in range(field.degree)]
        coordinates = _columns(powers, field.degree).solve(_columns([right], field.degree))
        return first, _X, fmpq_poly(coordinates.entries())
    return (field, left, right) if field.degree <= limit else None


def in_one_field(numbers: list[Value]) -> tuple[NumberField, list[fmpq_poly]] | None:
    """A field within the degree limit that holds the numbers, not all of them rational, and each in its power basis."""
    algebraic = [number for number in numbers if isinstance(number, fmpq | Algebraic)]
    if len(algebraic) < len(numbers):
        return None
    field = next(number.field for number in numbers if isinstance(number, Algebraic))
    elements: list[fmpq_poly] = []
    for number in algebraic:
        if not isinstance(number, Algebraic):
            elements.append(fmpq_poly([number]))
            continue
        common = _join(field, number.field, current_limits().degree)
        if common is None:
            return None
        field, old_generator, new_generator = common
        elements = [_compose(element, old_generator, field.modulus) for element in elements]
        elements.append(_compose(number.polynomial, new_generator, field.modulus))
    return field, elements


def _embed(small: NumberField, large: NumberField) -> fmpq_poly | None:
    heights = sum(field.modulus.numer().height_bits() for field in (small, large))
    bits = min((large.degree + 1) * (2 * heights + 32), current_limits().precision)
    with precision(bits + 64 + heights):
        image = guess_coordinates(small.root(), large.modulus, large.root(), bits)
    if image is None or _compose(small.modulus, image, large.modulus):
        return None
    return image if _locate([small.modulus.numer()], large.element(image))[1] == small.index else None


def _compositum(first: NumberField, second: NumberField) -> Join:
    """Q(α + kβ), for the first k whose powers span the algebra Q(α) ⊗ Q(β)."""
    alpha, beta = first.generator(), second.generator()
    times_alpha, times_beta = alpha.matrix(), beta.matrix().transpose()
    dimension = first.degree * second.degree
    one = fmpq_mat(first.degree, second.degree, [1] + [0] * (dimension - 1))
    for k in count(1):
        powers = [one]
        for _ in range(dimension):
            powers.append(times_alpha * powers[-1] + powers[-1] * times_beta * k)
        basis = fmpq_mat([element.entries() for element in powers[:-1]]).transpose()
        wanted = fmpq_mat([element.entries() for element in (powers[-1], times_alpha * one, one * times_beta)])
        try:
            top, left, right = map(fmpq_poly, basis.solve(wanted.transpose()).transpose().tolist())
        except ZeroDivisionError:
            continue
        break
    factor, index = _locate(_factors(_X**dimension - top), Real("+", alpha, beta * k))
    field = _field(tuple(factor.coeffs()), index)
    return field, left % field.modulus, right % field.modulus
