"""Exact solutions of large rational systems x = Ax + b, from a solver in floats.

Each round solves for the exact residual and gains some 40 bits. Fractions are then reconstructed and checked
exactly. A treebank's solution has small fractions, so two rounds find it.
"""

import math
from collections.abc import Sequence

from flint import fmpq, fmpz

from exact.algebra.numbers.arithmetic import ZERO
from exact.algebra.numbers.digit_recognition import first_convergent
from exact.algebra.solvers.float_guesses import FloatSolver, to_floats, to_matrix


def lift(rows: list[dict[int, fmpq]], constants: list[fmpq], rounds: int) -> list[fmpq] | None:
    """A solution, or None if so many rounds do not find one."""
    solver = FloatSolver(to_matrix(rows))
    size = max(map(abs, constants))
    residual = [constant / size for constant in constants]
    numerators, shift, next_try = [fmpz(0)] * len(rows), 0, 2
    for done in range(1, rounds + 1):
        correction = solver.solve(to_floats(residual))
        if correction is None:
            return None
        gain = 52 - math.frexp(abs(correction).max())[1]
        if gain < 4 or gain > 900:
            return None
        digits = [fmpz(round(value)) for value in (correction * 2.0**gain).tolist()]
        numerators = [(numerator << gain) + digit for numerator, digit in zip(numerators, digits)]
        shift += gain
        if done in (next_try, rounds):
            next_try *= 2
            x = _reconstruct(numerators, shift)
            if x is not None:
                x = [value * size for value in x]
                if all(value == image + b for value, image, b in zip(x, _multiply(rows, x), constants)):
                    return x
        scale = fmpz(1) << gain
        residual = [r * scale - digit + image for r, digit, image in zip(residual, digits, _multiply(rows, digits))]
    return None


def _multiply(rows: list[dict[int, fmpq]], vector: Sequence[fmpq | fmpz]) -> list[fmpq]:
    return [sum([entry * vector[j] for j, entry in row.items()], ZERO) for row in rows]


def _reconstruct(numerators: list[fmpz], shift: int) -> list[fmpq] | None:
    """Fractions near numerators / 2^shift. The denominator found so far usually serves the next one too."""
    unit, error = fmpz(1) << shift, fmpz(1) << 26
    denominator, fractions = fmpz(1), []
    for numerator in numerators:
        near = first_convergent(fmpq(numerator * denominator, unit), fmpq(error * denominator, unit))
        fractions.append(near / denominator)
        denominator *= near.q
        if near.q * denominator * error * 4 > unit:
            return None
    return fractions
