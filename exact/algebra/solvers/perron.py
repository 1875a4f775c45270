"""Enclosures of the Perron root of an irreducible non-negative matrix.

For any positive v, the least and greatest of (Av)ᵢ/vᵢ bracket the root (Collatz and Wielandt). Noda's inverse
iteration, shifted to the upper bound, finds a v that makes the bracket tight.
"""

from dataclasses import dataclass

from flint import arb

from exact.algebra.numbers.arithmetic import SparseMatrix, multiply
from exact.algebra.numbers.balls import FIRST_PRECISION, power_of_two, working_bits
from exact.algebra.numbers.reals import Real
from exact.algebra.solvers.ball_guesses import BallMatrix, Solvers
from exact.pickles import stored

# A solver in floats needs a shift this far above the root to stay accurate.
_FLOAT_SHIFT_BITS = 12


def bracket(rows: BallMatrix, vector: list[arb]) -> tuple[arb, arb, list[arb]]:
    image = multiply(rows, vector)
    ratios = [above / below for above, below in zip(image, vector)]
    return min(ratio.lower() for ratio in ratios), max(ratio.upper() for ratio in ratios), image


def perron_vector(rows: BallMatrix, *, against: int | None = None) -> list[arb]:
    """A positive vector near the eigenvector of a matrix of balls. Stops early once the bracket excludes `against`."""
    bits = working_bits()
    rows = [{j: entry.mid() for j, entry in row.items()} for row in rows]
    solvers = Solvers(rows, floats=bits <= 2 * FIRST_PRECISION or len(rows) > 200)
    margin = power_of_two(-_FLOAT_SHIFT_BITS if solvers.uses_floats else -bits // 2)
    vector = [arb(1)] * len(rows)
    shift, solve = arb.pos_inf(), None
    for _ in range(bits + 100):
        low, high, image = bracket(rows, vector)
        if high - low < high * power_of_two(24 - bits) or (against is not None and not low <= against <= high):
            break
        if solve is None or shift > high * (1 + 2 * margin):
            shift = (high * (1 + margin)).mid()
            solve = solvers.solver([{j: entry / shift for j, entry in row.items()} for row in rows], vector)
        # Solving for the correction, not the new vector, lets a solver in floats reach any precision.
        estimate = ((low + high) / 2).mid()
        step = solve and solve([(above - estimate * below) / shift for above, below in zip(image, vector)])
        better = [(value + change).mid() for value, change in zip(vector, step or ())]
        if not better or not all(value > 0 for value in better):
            break
        vector = better
    return vector


@stored
@dataclass(frozen=True)
class _PerronRoot:
    pattern: tuple[tuple[int, ...], ...]

    def __call__(self, entries: list[arb]) -> arb:
        if not all(entry.is_finite() for entry in entries):
            return arb.nan()
        remaining = iter(entries)
        rows = [{j: next(remaining) for j in row} for row in self.pattern]
        low, high, _ = bracket(rows, perron_vector(rows))
        return low.union(high)


def enclosed_root(rows: SparseMatrix) -> Real:
    return Real(_PerronRoot(tuple(map(tuple, rows))), *(entry for row in rows for entry in row.values()))
