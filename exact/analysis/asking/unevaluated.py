"""A quantity with no closed form, as a SymPy function that is computed once its parameters are numbers.

So is its derivative. Where the Jacobian J at the least solution of x = f(x) has spectral radius below 1, that solution
is as smooth as the weights, and (I − J)x′ is the derivative of f by the parameter. The Perron root of an irreducible
block is a simple root of its characteristic polynomial χ, so its derivative is −χ′/(∂χ/∂x).
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

import sympy

from exact.algebra.numbers.arithmetic import (
    INFINITY,
    ONE,
    ZERO,
    NoClosedForm,
    SparseMatrix,
    Value,
    power,
    submatrix,
    total,
    transpose,
)
from exact.algebra.numbers.reals import Real
from exact.algebra.parameters.logarithms import LogSum
from exact.algebra.parameters.signs import sign
from exact.algebra.solvers.adjugate import characteristic
from exact.algebra.solvers.elimination import Elimination
from exact.algebra.solvers.equations import Equations, evaluate, evaluate_one, jacobian, jacobian_at_one
from exact.algebra.solvers.linear import cyclic_blocks
from exact.algebra.solvers.spectrum import spectral_radius
from exact.algebra.solvers.system import System
from exact.algebra.symbolic.comparison import compare, is_infinite
from exact.algebra.symbolic.from_sympy import Converter
from exact.errors import ModelError, Undecided
from exact.models.model import Model, at_point
from exact.models.pushdown import Pushdown
from exact.pickles import stored

Point = Mapping[sympy.Symbol, sympy.Expr]

_REWARDS: dict[str, Callable[[Any], int]] = {
    "expected_length": lambda origin: origin.words,
    "expected_steps": lambda origin: int(origin.rule is not None),
}


class Question(Protocol):
    """What an `Unevaluated` stands for."""

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]: ...

    def entry_at(self, numbers: tuple[Any, ...]) -> sympy.Expr: ...

    def name(self) -> str: ...

    def latex(self) -> str: ...


@stored
@dataclass(frozen=True)
class Recipe:
    """A question, and which `entry` of its answer is meant if that is a dict or list."""

    asker: Callable[..., Any]
    kernel: Callable[..., Any]
    arguments: tuple[Any, ...]
    base: Any
    parameters: tuple[sympy.Symbol, ...]
    entry: tuple[Hashable, ...] = ()

    def answer_at(self, numbers: tuple[Any, ...]) -> Any:
        point = dict(zip(self.parameters, numbers))
        arguments = [at_point(given, point) for given in self.arguments]
        return self.asker(self.kernel, *arguments, base=self.base)

    def entry_at(self, numbers: tuple[Any, ...]) -> sympy.Expr:
        answer = self.answer_at(numbers)
        if not self.entry:
            return answer
        [key] = self.entry
        if hasattr(key, "_fields") and hasattr(key, "weight"):
            # A rule is a key with its weight, which substitution has changed.
            return next((value for rule, value in answer.items() if rule._fields == key._fields), sympy.S.Zero)
        return answer.get(key, sympy.S.Zero) if isinstance(answer, dict) else answer[key]

    def name(self) -> str:
        return self.kernel.__name__.strip("_") + "".join(f"[{key}]" for key in self.entry)

    def latex(self) -> str:
        return operator_latex(self.kernel.__name__.strip("_"))


def operator_latex(name: str) -> str:
    return r"\operatorname{" + name.replace("_", r"\_") + "}"


@stored
@dataclass(frozen=True)
class SlopeRecipe:
    """The derivative of a question `by` one parameter."""

    of: Question
    by: sympy.Symbol

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        return self.of.parameters

    def entry_at(self, numbers: tuple[Any, ...]) -> sympy.Expr:
        recipe = self.of
        if not isinstance(recipe, Recipe):
            raise Undecided("there is no method for this derivative")
        if is_infinite(recipe.entry_at(numbers)):
            return sympy.nan
        model, *options = recipe.arguments
        point = dict(zip(self.parameters, numbers))
        slope = implicit_slope(recipe.name(), model, point, self.by, conditional=any(options))
        return recipe.asker(lambda _: slope, at_point(model, point), base=recipe.base)

    def name(self) -> str:
        return f"d_{self.of.name()}_d{self.by}"

    def latex(self) -> str:
        return rf"\partial_{{{sympy.latex(self.by)}}} {self.of.latex()}"


@stored
class RecipeAtom(sympy.AtomicExpr):  # type: ignore[misc]
    __slots__ = ("recipe",)
    recipe: Question
    is_commutative = True

    def __new__(cls, recipe: Question) -> RecipeAtom:
        atom: RecipeAtom = super().__new__(cls)
        atom.recipe = recipe
        return atom

    def __getnewargs__(self) -> tuple[Question]:
        return (self.recipe,)

    def _hashable_content(self) -> tuple[str, int]:
        return self.recipe.name(), hash(self.recipe)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RecipeAtom) and self.recipe == other.recipe

    def __hash__(self) -> int:
        return hash(self.recipe)

    def _sympystr(self, printer: Any) -> str:
        return self.recipe.name()


@stored
class Unevaluated(sympy.Function):  # type: ignore[misc]
    """Its first argument holds the question, and the others are the parameters."""

    is_unevaluated = True
    is_commutative = True

    @classmethod
    def eval(cls, atom: RecipeAtom, *values: sympy.Expr) -> sympy.Expr | None:
        if any(value.free_symbols for value in values):
            return None
        try:
            return atom.recipe.entry_at(values)
        except ModelError:
            return sympy.nan
        except Undecided:
            return None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        atom, *values = self.args
        # SymPy counts the arguments from 1, and the first is the question.
        return Unevaluated(RecipeAtom(SlopeRecipe(atom.recipe, atom.recipe.parameters[argindex - 2])), *values)

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _sympystr(self, printer: Any) -> str:
        return f"{self.args[0].recipe.name()}({', '.join(map(printer._print, self.args[1:]))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        call = rf"{self.args[0].recipe.latex()}\left({', '.join(map(printer._print, self.args[1:]))}\right)"
        return call if exp is None else f"{call}^{{{exp}}}"


@stored
class Tightest(sympy.Function):  # type: ignore[misc]
    """The greatest (after 1) or least (after -1) of some bounds. Unlike `Max`, it need not decide a tie."""

    @classmethod
    def eval(cls, side: sympy.Integer, *bounds: sympy.Expr) -> sympy.Expr | None:
        best, *others = dict.fromkeys(bounds)
        if others and any(bound.free_symbols for bound in bounds):
            return None
        for bound in others:
            with suppress(Undecided, ModelError):
                best = bound if compare(bound, best) == side else best
        return best


@dataclass(frozen=True)
class _Dual:
    """A value and its derivative, under the rules of differentiation."""

    value: Value
    slope: Value = ZERO

    def __add__(self, other: Value) -> _Dual:
        return _Dual(self.value + _dual(other).value, self.slope + _dual(other).slope)

    def __neg__(self) -> _Dual:
        return _Dual(-self.value, -self.slope)

    def __rsub__(self, other: Value) -> _Dual:
        return -self + _dual(other)

    def __mul__(self, other: Value) -> _Dual:
        right = _dual(other)
        return _Dual(self.value * right.value, self.slope * right.value + self.value * right.slope)

    def inverse(self) -> _Dual:
        return _Dual(ONE / self.value, -self.slope / (self.value * self.value))

    __radd__ = __add__
    __rmul__ = __mul__


def _dual(value: Value) -> _Dual:
    return value if isinstance(value, _Dual) else _Dual(value)


def implicit_slope(name: str, model: Model, point: Point, by: sympy.Symbol, *, conditional: bool) -> Value:
    """The derivative of a quantity at a point where it is finite.

    Raises `ModelError` if it is proved that there is none, and `Undecided` if this method does not settle it.
    """
    if name not in ("partition", "spectral_radius", "entropy", *_REWARDS):
        raise Undecided(f"there is no method for the derivative of {name}")
    weights = {weight: _weight_at(weight, point, by) for weight in model._symbolic_weights}
    reduction = model._reduce(Converter(weights))
    if name == "spectral_radius":
        equations = _renormalized(reduction.useful) if isinstance(model, Pushdown) else reduction.system.equations
        return _radius_slope(submatrix(jacobian_at_one(equations), list(range(reduction.shown))))
    system = reduction.useful
    if name == "partition" and _loses_mass_at_once(model, system):
        raise ModelError("the mass has a corner at this critical point")
    inside = _inside(system)
    mass = inside[system.start]
    if name == "partition":
        return mass.slope
    scale = mass.inverse() if conditional else _Dual(ONE)
    outside = _solve(
        transpose(jacobian(system.equations, inside)), [ONE * (i == system.start) for i in range(len(inside))]
    )
    counts = [
        (term, scale * context * evaluate_one([term], inside))
        for row, context in zip(system.equations, outside)
        for term in row
    ]
    if name in _REWARDS:
        return total(count.slope * _REWARDS[name](origin) for (_, _, origin), count in counts)
    logs = [(-count, _dual(weight)) for (weight, _, _), count in counts] + [(_Dual(ONE), mass)] * conditional
    plain = total(factor.value * argument.slope / argument.value for factor, argument in logs)
    terms = [(factor.slope, argument.value) for factor, argument in logs] + [(plain, Real("exp", ONE))]
    return LogSum(tuple(term for term in terms if term[0]))


def _weight_at(weight: sympy.Expr, point: Point, by: sympy.Symbol) -> _Dual:
    """The weight must be positive and smooth there, so that the system keeps its shape nearby."""
    value_of = Converter({symbol: Converter()(number) for symbol, number in point.items()})
    if sign(value_of(weight)) <= 0:
        raise ModelError("the point is out of range")
    if any(not sign(value_of(test.lhs - test.rhs)) for test in weight.atoms(sympy.Rel)):
        raise Undecided("a weight changes its formula at this point")
    weight = value_of.resolved(weight)
    roots = [part.base for part in weight.atoms(sympy.Pow) if not part.exp.is_Integer]
    if weight.has(sympy.Abs, sympy.Max, sympy.Min) or any(not sign(value_of(base)) for base in roots):
        raise Undecided("a weight may have a corner at this point")
    return _Dual(value_of(weight), value_of(weight.diff(by)))


def _without_slopes(system: System) -> System:
    equations = [[(_dual(weight).value, factors, tag) for weight, factors, tag in row] for row in system.equations]
    return System(equations, system.start)


def _solve(rows: SparseMatrix, constants: list[Value]) -> list[_Dual]:
    """x = Ax + b, where the spectral radius of A is below 1."""
    factored = Elimination(rows, list(range(len(rows))), lambda pivot: _dual(pivot).inverse())
    return list(map(_dual, factored.solve(constants)))


def _inside(system: System) -> list[_Dual]:
    """The least solution of a trimmed system. Its outside values are finite exactly when ρ(J) < 1."""
    plain = _without_slopes(system)
    if any(value is INFINITY for value in (*plain.inside(), *plain.outside())):
        raise Undecided("the system is critical or divergent at this point")
    direct = [_dual(image).slope for image in evaluate(system.equations, list(map(_Dual, plain.inside())))]
    return [_Dual(value, slope.value) for value, slope in zip(plain.inside(), _solve(plain.jacobian(), direct))]


def _renormalized(system: System) -> Equations:
    inside = _inside(system)
    return [
        [(evaluate_one([term], inside) * mass.inverse(), *term[1:]) for term in row]
        for row, mass in zip(system.equations, inside)
    ]


def _perron_roots(rows: SparseMatrix) -> list[_Dual]:
    roots = []
    for _, block in cyclic_blocks(rows):
        root = spectral_radius([{j: _dual(entry).value for j, entry in row.items()} for row in block.rows])
        coefficients = list(enumerate(map(_dual, characteristic(block.rows))))
        by_parameter = total(c.slope * power(root, k) for k, c in coefficients)
        by_root = total(c.value * k * power(root, k - 1) for k, c in coefficients[1:])
        roots.append(_Dual(root, -by_parameter / by_root))
    return roots


def _radius_slope(rows: SparseMatrix) -> Value:
    """The greatest of smooth functions has a derivative exactly where all those that tie for it have the same."""
    first, *others = _perron_roots(rows) or [_Dual(ZERO)]
    greatest = [first]
    for root in others:
        side = sign(root.value - greatest[0].value)
        greatest = [root] if side > 0 else [*greatest, root] if side == 0 else greatest
    if any(sign(root.slope - greatest[0].slope) for root in greatest[1:]):
        raise ModelError("two components tie for the spectral radius, and move apart")
    return greatest[0].slope


def _loses_mass_at_once(model: Model, system: System) -> bool:
    """Whether a family that is proper throughout has mass 1 here, and a Perron root that crosses 1 at some speed.

    On one side the mass then falls in proportion to the distance, and on the other it cannot rise above 1.
    """
    try:
        is_proper = model._reduce(Converter(formal=True)).useful.is_stochastic
    except (NoClosedForm, ModelError):
        return False
    plain = _without_slopes(system)
    if not is_proper or not plain.terminates() or all(value is not INFINITY for value in plain.outside()):
        return False
    return any(not sign(root.value - ONE) and sign(root.slope) for root in _perron_roots(system.mean_matrix))
