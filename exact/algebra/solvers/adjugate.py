"""Determinants and solutions of x = Ax + b without division, by Berkowitz's algorithm and Cayley-Hamilton.

Elimination on polynomial entries multiplies large polynomials by large ones and then cancels. Here nearly every
product is a small entry of A times a large polynomial, and nothing cancels.
"""

from collections.abc import Iterator, Sequence

from exact.algebra.numbers.arithmetic import ONE, ZERO, SparseMatrix, Value, multiply, total


def convolve(left: Sequence[Value], right: Sequence[Value], size: int) -> list[Value]:
    """The first `size` coefficients of a product of polynomials."""
    result: list[Value] = [ZERO] * size
    for i, a in enumerate(left):
        for j, b in enumerate(right[: size - i] if a else ()):
            result[i + j] += a * b
    return result


def leading_polynomials(rows: SparseMatrix) -> Iterator[list[Value]]:
    """det(I − tA) for each leading block of A, constant term first."""
    coefficients: list[Value] = [ONE]
    for k in range(len(rows)):
        leading = [{j: entry for j, entry in row.items() if j < k} for row in rows[: k + 1]]
        returns, column = [ONE, -rows[k].get(k, ZERO)], [row.get(k, ZERO) for row in rows[:k]]
        for _ in range(k):
            *column, corner = multiply(leading, column)
            returns.append(-corner)
        coefficients = convolve(returns, coefficients, k + 2)
        yield coefficients


def characteristic(rows: SparseMatrix) -> list[Value]:
    """det(xI − A), constant term first."""
    *_, coefficients = leading_polynomials(rows)
    return coefficients[::-1]


class Adjugate:
    """This offers what `Elimination` does, with no pivots: the leading minors of I − A, and solutions."""

    complete = True

    def __init__(self, rows: SparseMatrix) -> None:
        polynomials = list(leading_polynomials(rows))
        self._rows, self._coefficients, self.minors = rows, polynomials[-1], list(map(total, polynomials))

    def solve(self, constants: list[Value]) -> list[Value]:
        term = numerators = constants
        for coefficient in self._coefficients[1:-1]:
            term = [image + coefficient * b for image, b in zip(multiply(self._rows, term), constants)]
            numerators = [so_far + part for so_far, part in zip(numerators, term)]
        return [numerator / self.minors[-1] for numerator in numerators]
