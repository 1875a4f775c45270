"""Floating-point guesses for large sparse systems. Nothing here is trusted; import it only when needed."""

from collections.abc import Mapping, Sequence
from typing import SupportsFloat, TypeAlias

import numpy as np
from flint import arb
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from exact.algebra.solvers.equations import BallEquations

Array: TypeAlias = NDArray[np.float64]

_DIRECT_SIZE = 1_500
_NEWTON_STEPS = 60


def to_floats(values: Sequence[SupportsFloat]) -> Array:
    try:
        return np.array([float(value) for value in values])
    except OverflowError:
        return np.full(len(values), np.nan)


def to_sparse(rows: Sequence[Mapping[int, SupportsFloat]]) -> sparse.csr_array:
    entries = to_floats([entry for row in rows for entry in row.values()])
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csr_array((entries, [j for row in rows for j in row], starts), shape=(len(rows), len(rows)))


class FloatSolver:
    """Solves x = Ax + b, with errors small beside `scale`. A failure gives None."""

    def __init__(self, matrix: sparse.csr_array, scale: Array | None = None) -> None:
        size = matrix.shape[0]
        self._scale = np.ones(size) if scale is None else scale
        with np.errstate(all="ignore"):
            balanced = sparse.diags_array(1 / self._scale) @ matrix @ sparse.diags_array(self._scale)
        self._matrix = (sparse.eye_array(size) - balanced).tocsr()
        self._factors: linalg.SuperLU | None = None

    def solve(self, constants: Array, tolerance: float = 1e-13) -> Array | None:
        with np.errstate(all="ignore"):
            target = constants / self._scale
            if not (np.isfinite(target).all() and np.isfinite(self._matrix.data).all()):
                return None
            size = np.abs(target).max() or 1.0
            solution = self._solve_balanced(target / size, tolerance)
            if solution is not None:
                solution = solution * size * self._scale
        return solution if solution is not None and np.isfinite(solution).all() else None

    def _solve_balanced(self, target: Array, tolerance: float) -> Array | None:
        solution: Array
        # Factoring a treebank's matrix fills it in, whereas a Krylov method needs a few dozen products.
        if self._factors is None and len(target) > _DIRECT_SIZE:
            solution, _ = linalg.bicgstab(self._matrix, target, x0=np.cos(np.arange(len(target))) * 1e-3,
                                          rtol=tolerance, maxiter=400)  # fmt: skip
            if np.abs(self._matrix @ solution - target).max() <= 100 * tolerance * max(1, np.abs(solution).max()):
                return solution
        try:
            self._factors = self._factors or linalg.splu(self._matrix.tocsc(), permc_spec="MMD_AT_PLUS_A")
        except RuntimeError:
            return None
        solution = self._factors.solve(target)
        return solution


class FloatSystem:
    """A polynomial system as arrays, one group for each degree."""

    def __init__(self, equations: BallEquations) -> None:
        self.size = len(equations)
        groups: dict[int, list[tuple[int, arb, tuple[int, ...]]]] = {}
        for i, monomials in enumerate(equations):
            for weight, factors, _ in monomials:
                groups.setdefault(len(factors), []).append((i, weight, factors))
        self._groups = []
        for degree, group in groups.items():
            rows, weights, columns = zip(*group)
            self._groups.append((np.array(rows), to_floats(weights), np.array(columns, int).reshape(len(rows), degree)))

    def evaluate(self, x: Array) -> Array:
        image = np.zeros(self.size)
        for i, weights, j in self._groups:
            image += np.bincount(i, weights * x[j].prod(axis=1), self.size)
        return image

    def solver_at(self, x: Array) -> FloatSolver:
        rows, columns, slopes = [], [], []
        for i, weights, j in self._groups:
            rows.append(np.repeat(i, j.shape[1]))
            columns.append(j.ravel())
            slopes.append(((weights * x[j].prod(axis=1))[:, None] / x[j]).ravel())
        entries = np.concatenate(slopes), (np.concatenate(rows), np.concatenate(columns))
        return FloatSolver(sparse.csr_array(entries, shape=(self.size, self.size)), x)

    def newton(self) -> tuple[Array, FloatSolver] | None:
        """A guess at the least solution, and a solver for the Jacobian there."""
        with np.errstate(all="ignore"):
            x = np.zeros(self.size)
            for sweep in range(500):
                x = self.evaluate(x)
                if sweep >= 30 and x.min() > 0:
                    break
            for _ in range(_NEWTON_STEPS):
                if not (np.isfinite(x).all() and x.min() > 0):
                    return None
                solver, miss = self.solver_at(x), self.evaluate(x) - x
                error = np.abs(miss / x).max()
                if error < 1e-13:
                    return x, solver
                step = solver.solve(miss, tolerance=min(1e-5, max(error, 1e-9)))
                if step is None:
                    return None
                x = x + step
        return None
